"""Loads an input folder into the schema `input`: every table, the settings, and the record of what was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.ingest import limits
from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.record import Note, Reading
from tailhouse.ingest.settings import Settings, read_settings
from tailhouse.ingest.tables import strategies
from tailhouse.ingest.tables.actions import add_actions
from tailhouse.ingest.tables.affiliates import check_affiliates
from tailhouse.ingest.tables.discovery import SIMULATED_MARKER, find_files
from tailhouse.ingest.tables.earlier import store_earlier
from tailhouse.ingest.tables.fractions import refuse_fractions
from tailhouse.ingest.tables.needs import find_needs
from tailhouse.ingest.tables.reader import load_table, refuse_needed_faults
from tailhouse.ingest.tables.risk_limits import check_limits
from tailhouse.ingest.tables.storing import store, store_records, store_settings
from tailhouse.ingest.tables.suites import load_suites
from tailhouse.ingest.tables.terms import find_terms

_HOLDINGS = ("products", "contracts", "treasuries", "strategies", "positions")
# Files of positions. Each is called by its path, unless it is given under another label.
Positions = Sequence[Path] | dict[str, Path]


def load_folder(
    connection: duckdb.DuckDBPyConnection,
    folder: Path,
    run_id: str,
    overrides: Mapping[str, Any],
    positions: Positions = (),
    holds_strategies: bool = False,
    book_span: tuple[date, date] | None = None,
) -> None:
    """With a `book_span`, positions that have a `book_date` are read for all those days, and not for one."""
    reading = Reading(read_settings(folder, overrides), book_span=book_span)
    files = load_positions(connection, folder, reading, positions, holds_strategies)
    ((accounts,),) = connection.execute("select count(distinct account) from input.positions").fetchall()
    limits.check_accounts(accounts, reading.settings.scenarios)
    reading.as_of = _load_prices(connection, folder, files, reading)
    for name in TABLES:
        if name not in (*_HOLDINGS, "prices"):
            _load(connection, folder, name, files, reading)
    add_actions(connection, reading)
    refuse_fractions(connection, reading.settings)
    check_affiliates(connection, reading)
    check_limits(connection, reading, is_whole_book=not positions)
    store_earlier(connection)
    load_suites(connection, folder, reading)
    for name in reading.settings.overruled:
        raised = f"{name} is too low for the default confidence, and was raised to {getattr(reading.settings, name):g}."
        reading.note("raised_setting", "Settings", f"{raised} Set confidence too, or remove it.", "warning")
    refuse_needed_faults(connection, reading.set_aside)
    if (folder / SIMULATED_MARKER).exists():
        reading.notes.append(
            Note("simulated_market", "info", "run", "This market is simulated. No price in it is real.")
        )

    store_records(connection, reading)
    store_settings(connection, reading, run_id)


def load_nothing(connection: duckdb.DuckDBPyConnection) -> None:
    """Every table of the schema, with the usual settings and no other rows."""
    reading = Reading(as_of=date.min)
    for table in TABLES.values():
        load_table(connection, replace(table, required=False), {}, reading)
    load_suites(connection, None, reading)
    store(connection, "needs", find_needs(connection))
    store_earlier(connection)
    store_records(connection, reading)
    store_settings(connection, reading, "")


def load_positions(
    connection: duckdb.DuckDBPyConnection,
    folder: Path,
    reading: Reading,
    positions: Positions = (),
    holds_strategies: bool = False,
) -> dict[str, dict[str, Path]]:
    """Load what is held, its terms, and what it needs. Returns the files of every table.

    Only a backtest `holds_strategies`, and it needs no other positions.
    """
    files = find_files(folder, reading, has_positions=bool(positions))
    if positions:
        files["positions"] = positions if isinstance(positions, dict) else {str(path): path for path in positions}
    reading.find_as_of = lambda: _load_prices(connection, folder, files, reading)
    for name in _HOLDINGS:
        if name == "positions":
            reading.terms = find_terms(connection)
        if name == "positions" and not files[name] and strategies.are_given(connection):
            strategies.stand_alone(connection, folder, reading, holds_strategies)
        else:
            _load(connection, folder, name, files, reading)
    strategies.enter(connection, reading, holds_strategies)
    store(connection, "needs", find_needs(connection, holds_strategies))
    return files


def _load(
    connection: duckdb.DuckDBPyConnection, folder: Path, name: str, files: dict[str, dict[str, Path]], reading: Reading
) -> None:
    if TABLES[name].required and not files[name]:
        unread = "".join(f"\n{note.message}" for note in reading.notes if note.check_name == "ignored_file")
        raise InputError(
            f"{folder} has no {name}. Add {name}.csv, {name}.parquet or a folder {name}/ of such files. "
            f"`tailhouse init DIR` writes an example.{unread}"
        )
    load_table(connection, TABLES[name], files[name], reading)


def _load_prices(
    connection: duckdb.DuckDBPyConnection, folder: Path, files: dict[str, dict[str, Path]], reading: Reading
) -> date:
    """Returns the day to margin. Dated positions may have needed it already, in the middle of their own reading."""
    if not any(read.input_table == "prices" for read in reading.files):
        table = reading.table
        _load(connection, folder, "prices", files, reading)
        reading.table = table
    return reading.settings.as_of or _latest_date(connection)


def _latest_date(connection: duckdb.DuckDBPyConnection) -> date:
    latest: date = connection.execute("select max(date) from input.prices").fetchall()[0][0]
    # The same limits hold for a date that comes from the data.
    try:
        Settings(as_of=latest)
    except ValueError:
        raise InputError(f"The latest date in prices is {latest}. Mend it, or give --as-of.") from None
    return latest
