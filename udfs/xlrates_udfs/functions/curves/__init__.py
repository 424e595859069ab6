"""Yield curves and swap curves."""
