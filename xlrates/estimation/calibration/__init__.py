"""Models fitted to today's prices: a yield curve, or the volatilities of options."""
