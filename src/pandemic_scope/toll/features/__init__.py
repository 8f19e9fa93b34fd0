"""What could be known two weeks after the first death, as model inputs."""
