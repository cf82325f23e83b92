"""What a query through tailhouse has beyond its run: the pricers, open scenarios, other runs and a backtest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailhouse.store import history, open_scenarios
from tailhouse.store.connections import ask_each
from tailhouse.store.warehouse import stored_runs

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

BACKTEST_TABLES = {f"backtest_{name}" for name in ("days", "summary", "conditions", "coverage", "strategies")}


def words_of(query: str) -> set[str]:
    return set(re.findall(r"\w+", query.lower()))


def provide(connection: duckdb.DuckDBPyConnection, database: Path, query: str) -> None:
    """Add the extras that the query names to the connection, and no others, since each is slow to set up."""
    words, warehouse = words_of(query), database.parent.parent.parent
    if names := words & {"option_price", "option_greeks", "option_vol"}:
        from tailhouse.udfs.pricing import calculator

        _register(connection, [getattr(calculator, name) for name in names])
    for name in words & open_scenarios.MACROS.keys():
        from tailhouse.udfs.valuation.holders import simulate_holders

        _register(connection, [simulate_holders])
        open_scenarios.create_macro(connection, name)
    if "margin_history" in words:
        _copy(connection, "margin_history", _margins(warehouse, database))
    if database.parent.parent.name != "backtests":
        for name in words & BACKTEST_TABLES:
            _copy(connection, name, _rows_of(name, list(stored_runs(warehouse, "backtests").values())[-1:]))


def _register(connection: duckdb.DuckDBPyConnection, functions: list[Callable[..., Any]]) -> None:
    from tailhouse.udfs.registry import register

    known = {name for (name,) in connection.execute("select function_name from duckdb_functions()").fetchall()}
    if missing := [function for function in functions if function.__name__ not in known]:
        register(connection, missing)


def _margins(warehouse: Path, database: Path) -> pa.Table | None:
    """A run that was taken out of its warehouse has only itself."""
    if not stored_runs(warehouse):
        return _rows_of("margin", [database])
    with history.reading(warehouse, "margin") as connection:
        return connection.execute("from margin order by run_id").to_arrow_table()


def _rows_of(table: str, databases: Iterable[Path]) -> pa.Table | None:
    """The table in the first of those databases that can be read."""
    return next(ask_each(databases, lambda stored: stored.sql(f"from {table}").to_arrow_table()), None)


def _copy(connection: duckdb.DuckDBPyConnection, name: str, rows: pa.Table | None) -> None:
    if rows is not None:
        connection.register("stored_rows", rows)
        connection.execute(f"create or replace temp table {name} as from stored_rows")
        connection.unregister("stored_rows")
