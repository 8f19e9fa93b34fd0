"""The Forecaster, its baselines, the one backtest, and scores."""
