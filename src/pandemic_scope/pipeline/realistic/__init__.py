"""The stages that the realistic experiment does its own way, and its forecast."""
