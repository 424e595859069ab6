"""Short-rate models: their formulas, estimation and simulation."""
