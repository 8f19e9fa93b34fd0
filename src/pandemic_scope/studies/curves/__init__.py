"""Fitting SIRD to reported counts, and simple forecasters to hold it against."""
