"""The numerics, as functions on arrays. Only `plugin`, `registry` and `arrow` know of DuckDB.

Unless a docstring says otherwise, a price or a profit is in dollars per unit of the underlying, and a time is in years
of 365 days from today's close. Rates are continuous, and they and volatilities are annual fractions, such as 0.2.
A deviation is a volatility times the root of a time. A NaN must reach the account that it spoils, so no comparison or
clip may turn one into a number.
"""
