"""One module for each family that can be searched, registered and served."""
