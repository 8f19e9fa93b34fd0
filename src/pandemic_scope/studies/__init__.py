"""The studies on observed data. Each adds its model, and none imports another."""
