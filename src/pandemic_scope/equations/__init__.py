"""Discovering equations from data with SINDy (Brunton, Proctor and Kutz, 2016)."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(api=["DiscoveredEquations", "discover"], study="discovery", order=40)
