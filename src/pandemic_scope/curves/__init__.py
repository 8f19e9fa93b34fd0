"""Fitting SIRD to reported counts, and simple forecasters to hold it against."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(study="curves", order=30)
