"""The simulated demo market."""
