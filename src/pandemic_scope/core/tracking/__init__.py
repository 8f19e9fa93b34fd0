"""The run store and the model registry. No other package imports MLflow."""
