"""Statistics, models and forecasts of dated series."""
