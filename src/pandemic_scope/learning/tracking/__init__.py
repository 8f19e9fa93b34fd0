"""Searches and registered models in MLflow."""
