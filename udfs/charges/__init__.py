"""The numerics of the charges on top of the shortfall."""
