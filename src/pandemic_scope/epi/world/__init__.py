"""Countries, the route graph and the daily flows between them."""
