"""Hydra composition, turned into typed and checked settings."""
