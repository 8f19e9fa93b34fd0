"""Metrics, interval scores and backtests."""
