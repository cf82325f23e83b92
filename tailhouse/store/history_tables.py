"""What the history holds, and how runs of any format are added to it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailhouse.store.connections import ask_each, quoted

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

# Left to the runs are the tables with a row for each scenario, and those that only restate the market.
KEPT = (
    *("margin", "member_margin", "stress_workings", "liquidation_costs", "add_on_charges", "haircuts"),
    *("position_values", "es_contributions", "account_events", "event_margins", "limit_usage", "limit_breaches"),
    *("portfolio_margin", "portfolio_margin_groups", "portfolio_margin_classes"),
    *("risk_factors", "underlying_models", "parameter_alerts", "surface_arbitrage", "rate_curve"),
    *("stress_results", "stress_moves", "reverse_stress", "stress_cover"),
    *("data_quality", "price_changes", "settings"),
)

_RUNS = """
create table runs (
    run_id text not null, as_of date not null, is_intraday boolean not null, is_pinned boolean not null,
    started_at_utc timestamp, tailhouse_version text, input_digest text
);
create view official_runs as
select * from main.runs
where is_pinned or not is_intraday
qualify row_number() over (partition by as_of order by is_pinned desc, run_id desc) = 1;
create schema official;
"""


def create_runs(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute(_RUNS)


def create_official(connection: duckdb.DuckDBPyConnection, name: str) -> None:
    connection.execute(f"""
        create or replace view official.{name} as
        select * from main.{name} where run_id in (select run_id from main.official_runs)
    """)


def tables_of(connection: duckdb.DuckDBPyConnection, database: str | None = None) -> set[str]:
    query = "select table_name from duckdb_tables() where database_name = coalesce(?, current_database())"
    return {name for (name,) in connection.execute(f"{query} and schema_name = 'main'", [database]).fetchall()}


def add_runs(connection: duckdb.DuckDBPyConnection, stored: Mapping[str, Path], tables: Collection[str] = KEPT) -> None:
    """Add the stored runs that the history lacks. One that cannot be read is left out, with a warning."""
    known = {run_id for (run_id,) in connection.execute("select run_id from runs").fetchall()}
    present = tables_of(connection)
    for run_id in sorted(stored.keys() - known):
        for run, results in ask_each([stored[run_id]], lambda opened: _read(opened, tables)):
            connection.execute(
                "insert into runs (run_id, as_of, is_intraday, is_pinned, started_at_utc, tailhouse_version, "
                "input_digest) values ($1, $2, $3, false, try_strptime($1[:15], '%Y%m%d-%H%M%S'), $4, $5)",
                [run_id, run["as_of"], bool(run.get("is_intraday")), run["tailhouse_version"], run.get("input_digest")],
            )
            for name, rows in results.items():
                if name not in present or rows.num_rows:
                    _add_rows(connection, name, _stamped(rows, run_id, run["as_of"]), name in present)
                    present.add(name)


def _add_rows(connection: duckdb.DuckDBPyConnection, name: str, rows: pa.Table, exists: bool) -> None:
    """Columns are matched by name, and the table gains any that it lacks."""
    connection.register("new_rows", rows)
    if not exists:
        connection.execute(f"create table {name} as from new_rows limit 0")
    if not exists or _widen(connection, name):
        create_official(connection, name)
    connection.execute(f"insert into {name} by name from new_rows")
    connection.unregister("new_rows")


def _widen(connection: duckdb.DuckDBPyConnection, name: str) -> bool:
    """Give the table the columns and types that hold both its own rows and the new ones."""
    held = _types(connection, f"from {name}")
    if _types(connection, "from new_rows").items() <= held.items():
        return False
    needed = _types(connection, f"from {name} union all by name from new_rows")
    for column, kind in needed.items():
        if column not in held:
            connection.execute(f"alter table {name} add column {quoted(column)} {kind}")
        elif kind != held[column]:
            connection.execute(f"alter table {name} alter column {quoted(column)} type {kind}")
    return needed != held


def _types(connection: duckdb.DuckDBPyConnection, query: str) -> dict[str, str]:
    relation = connection.sql(query)
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def _read(run: duckdb.DuckDBPyConnection, tables: Iterable[str]) -> tuple[dict[str, Any], dict[str, pa.Table]]:
    (about,) = run.sql("select made_by.*, as_of from input.made_by, main.settings").to_arrow_table().to_pylist()
    there = {name for (name,) in run.execute("show tables from main").fetchall()}
    return about, {name: run.execute(f"from main.{name}").to_arrow_table() for name in tables if name in there}


def _stamped(rows: pa.Table, run_id: str, as_of: object) -> pa.Table:
    import pyarrow as pa

    rows = rows.drop_columns([name for name in ("run_id", "as_of") if name in rows.column_names])
    rows = rows.add_column(0, "as_of", pa.repeat(as_of, len(rows)))
    return rows.add_column(0, "run_id", pa.repeat(run_id, len(rows)))
