"""The sheets on a history of curves: Curves and PCA, and Forecasts."""
