"""Estimators of a diffusion from a rate's history, with their standard errors and tests."""
