"""The dependence between risk factors."""
