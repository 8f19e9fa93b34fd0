"""Scoring the realistic model on COVID-19."""
