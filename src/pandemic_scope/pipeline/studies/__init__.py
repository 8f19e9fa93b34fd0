"""The studies' jobs, which their commands and their DVC pipelines both call."""
