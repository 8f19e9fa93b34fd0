"""The ``pscope`` command."""
