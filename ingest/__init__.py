"""Files as people have them, turned into the input tables."""
