"""Stored MLflow models import this module by name, so it stays for as long as they must load."""

from pandemic_scope.learning.bundle import Bundle

__all__ = ["Bundle"]
