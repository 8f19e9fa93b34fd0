"""The explorer: a local Dash page. It lays out and draws; pipeline/explore.py does the work."""
