"""Comparisons of the models' forecasts, with tests of equal accuracy."""
