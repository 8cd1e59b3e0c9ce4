"""Forecasters, backtests and scores."""
