"""Pandemics as they are reported: with chance, a domestic response, and partial counts."""
