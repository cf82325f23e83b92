"""How brokers and vendors lay their files out, and the steps that bring each shape to an input table's columns."""
