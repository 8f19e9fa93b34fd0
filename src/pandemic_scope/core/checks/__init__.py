"""Great Expectations gates on each table that the pipeline makes."""
