"""The exchange calendar and the discount curve."""
