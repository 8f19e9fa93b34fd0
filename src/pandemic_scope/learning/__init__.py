"""Learning from simulations: the Task, its stages, model families, searches and the registry."""
