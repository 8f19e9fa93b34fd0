"""Each study's findings, as words, tables and figures."""
