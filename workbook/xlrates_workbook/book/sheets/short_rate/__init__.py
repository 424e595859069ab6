"""The sheets of the short-rate models: Short rate and Options."""
