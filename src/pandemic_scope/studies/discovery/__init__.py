"""Discovering equations from data with SINDy (Brunton, Proctor and Kutz, 2016)."""
