"""Runs the queries of `queries/`."""

from importlib.resources import files
from string import Template
from typing import Any

import duckdb

Row = dict[str, Any]


def rows(connection: duckdb.DuckDBPyConnection, query: str, **parameters: int) -> list[Row]:
    text = (files("tailhouse.report") / "queries" / f"{query}.sql").read_text(encoding="utf-8")
    # Bound parameters would make DuckDB import pandas, which takes longer than all the queries.
    result = connection.execute(Template(text).substitute(parameters))
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def by_account(connection: duckdb.DuckDBPyConnection, query: str, **parameters: int) -> dict[str, list[Row]]:
    """Each account's rows, in the query's order."""
    grouped: dict[str, list[Row]] = {}
    for row in rows(connection, query, **parameters):
        grouped.setdefault(row["account"], []).append(row)
    return grouped
