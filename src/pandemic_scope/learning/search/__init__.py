"""Hyperparameter search with Optuna and Keras Tuner."""
