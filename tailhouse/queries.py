"""What a query through tailhouse has beyond the stored run: the pricing functions, and `margin_history`."""

import re
from pathlib import Path

import duckdb

from tailhouse import store


def provide(connection: duckdb.DuckDBPyConnection, database: Path, query: str) -> None:
    """Each is slow to set up, so only what the query names is added to the connection."""
    words = set(re.findall(r"\w+", query.lower()))
    if names := words & {"option_price", "option_greeks", "option_vol"}:
        from tailhouse.udfs.pricing import calculator
        from tailhouse.udfs.registry import register

        known = {name for (name,) in connection.execute("select function_name from duckdb_functions()").fetchall()}
        for name in names - known:
            register(connection, [getattr(calculator, name)])
    if "margin_history" in words:
        _add_history(connection, store.runs_beside(database))


def _add_history(connection: duckdb.DuckDBPyConnection, databases: list[Path]) -> None:
    connection.execute("create or replace temp table margin_history as from margin limit 0")
    for database in databases:
        with duckdb.connect(database, read_only=True) as stored:
            connection.register("stored_margin", stored.sql("from margin").to_arrow_table())
        connection.execute("insert into margin_history by name from stored_margin")
        connection.unregister("stored_margin")
