"""Reads other positions in place of those of an input that is loaded already."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.record import Reading
from tailhouse.ingest.settings import Settings
from tailhouse.ingest.tables.needs import find_needs
from tailhouse.ingest.tables.reader import load_table, refuse_needed_faults
from tailhouse.ingest.tables.sizes import check_sizes
from tailhouse.ingest.tables.storing import RECORDS, store, store_records
from tailhouse.ingest.tables.terms import find_terms

# A run stored by an earlier release lacks some of these settings.
_OF_READING = "as_of|date_order|decimal_mark|code_page|accept_files|add_up_trades|money_funds_as_cash|layouts"


def replace_positions(connection: duckdb.DuckDBPyConnection, files: Sequence[Path]) -> list[str]:
    """Leaves the schema `input` as if these had been its positions all along. Returns the tables that changed."""
    reading = read_positions(connection, files, "input")
    store(connection, "needs", find_needs(connection))
    check_sizes(connection, connection.execute("select scenarios from input.settings").fetchall()[0][0])
    for name, record in RECORDS.items():
        others = connection.execute(f"from input.{name} where input_table <> 'positions'").fetchall()
        getattr(reading, name).extend(record(*row) for row in others)
    refuse_needed_faults(connection, reading.set_aside)
    store_records(connection, reading)
    return ["positions", "needs", *RECORDS]


def read_positions(connection: duckdb.DuckDBPyConnection, files: Sequence[Path], schema: str) -> Reading:
    """Load `input.positions` with the settings and the terms of the input in that schema."""
    stored = connection.execute(f"select columns('^({_OF_READING})$') from {schema}.settings")
    settings = Settings(**stored.to_arrow_table().to_pylist()[0])
    reading = Reading(settings, settings.as_of, terms=find_terms(connection, schema))
    load_table(connection, TABLES["positions"], {str(path): path for path in files}, reading)
    return reading
