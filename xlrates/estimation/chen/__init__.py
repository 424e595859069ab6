"""The estimation of Chen's three-factor model."""
