"""The numerics, as pure functions on arrays. Only `plugin` and `arrow` know of DuckDB."""
