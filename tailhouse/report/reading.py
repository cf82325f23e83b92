"""Runs the queries of `queries/`."""

from importlib.resources import files
from string import Template
from typing import Any

import duckdb

Row = dict[str, Any]


def rows(connection: duckdb.DuckDBPyConnection, query: str, **parameters: int) -> list[Row]:
    result = connection.execute(_text(query, **parameters))
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def by_account(connection: duckdb.DuckDBPyConnection, query: str, **parameters: int) -> dict[str, list[Row]]:
    """Each account's rows, in the query's order."""
    grouped: dict[str, list[Row]] = {}
    for row in rows(connection, query, **parameters):
        grouped.setdefault(row["account"], []).append(row)
    return grouped


def choose_detailed(connection: duckdb.DuckDBPyConnection, count: int) -> None:
    """Make the table `detailed` of the first complete accounts. The queries for an account's own section keep to it."""
    connection.execute(f"""
        create temp table detailed as
        select account from ({_text("accounts", problems=0)}) where status = 'ok' order by number limit {count}
    """)


def _text(query: str, **parameters: int) -> str:
    text = (files("tailhouse.report") / "queries" / f"{query}.sql").read_text(encoding="utf-8")
    # Bound parameters would make DuckDB import pandas, which takes longer than all the queries.
    return Template(text).substitute(parameters)
