"""Stages and jobs: read the inputs, call the library, write the outputs."""
