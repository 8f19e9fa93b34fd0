"""Seasonal influenza, after Zhu, Isazawa, Hillyard and Yang (2019)."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(study="influenza", order=60)
