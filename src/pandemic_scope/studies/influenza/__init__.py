"""Seasonal influenza, after Zhu, Isazawa, Hillyard and Yang (2019)."""
