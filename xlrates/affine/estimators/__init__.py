"""The estimators of each term-structure model, and the numerical methods that they share."""
