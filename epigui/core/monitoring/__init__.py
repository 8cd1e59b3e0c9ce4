"""Daily rates, indicators by wave, and the reproduction number over time."""
