"""Where models that were logged by release 0.1 look for their loader."""
