"""Loads an input folder into the schema `input`: every table, the settings, and the record of what was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.record import FileRead, Note, Reading
from tailhouse.ingest.settings import FILE_NAME, Settings, settings_file, settings_from
from tailhouse.ingest.tables.actions import add_actions
from tailhouse.ingest.tables.discovery import SIMULATED_MARKER, find_files
from tailhouse.ingest.tables.earlier import store_earlier
from tailhouse.ingest.tables.fractions import refuse_fractions
from tailhouse.ingest.tables.needs import find_needs
from tailhouse.ingest.tables.reader import load_table, refuse_needed_faults
from tailhouse.ingest.tables.references import check_account_names, check_affiliates, check_limits
from tailhouse.ingest.tables.sizes import check_sizes
from tailhouse.ingest.tables.storing import store, store_records, store_settings
from tailhouse.ingest.tables.suites import SUITE_COLUMNS, SUITES, load_suites
from tailhouse.ingest.tables.terms import find_terms

_BEFORE_POSITIONS = ("products", "contracts", "treasuries", "strategies")
# Holding none of a strategy's underlying puts it and the account in the build that a backtest starts from.
_ENTER_STRATEGIES = """
insert into input.positions by name
select account, underlying as symbol, 0 as quantity, source_file, source_row from input.strategies
"""
_SIMULATED = Note("simulated_market", "info", "run", "This market is simulated. No price in it is real.")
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
    content, stored = settings_file(folder)
    reading = Reading(settings_from(stored, overrides), book_span=book_span)
    if content is not None:
        reading.files.append(FileRead.of("settings", FILE_NAME, "TOML", len(stored), content))
    files = load_positions(connection, folder, reading, positions, holds_strategies)
    reading.as_of = _load_prices(connection, folder, files, reading)
    for name in TABLES:
        if name not in (*_BEFORE_POSITIONS, "positions", "prices"):
            _load(connection, folder, name, files, reading)
    check_sizes(connection, reading.settings.scenarios)
    add_actions(connection, reading)
    refuse_fractions(connection, reading.settings)
    check_account_names(connection)
    check_affiliates(connection)
    check_limits(connection, is_whole_book=not positions)
    store_earlier(connection)
    load_suites(connection, folder, reading)
    for name in reading.settings.overruled:
        raised = f"{name} is too low for the default confidence, and was raised to {getattr(reading.settings, name):g}."
        reading.note("raised_setting", "Settings", f"{raised} Set confidence too, or remove it.", "warning")
    refuse_needed_faults(connection, reading.set_aside)
    if (folder / SIMULATED_MARKER).exists():
        reading.notes.append(_SIMULATED)

    store_records(connection, reading)
    store_settings(connection, reading, run_id)


def load_nothing(connection: duckdb.DuckDBPyConnection) -> None:
    """Every table of the schema, with the usual settings and no other rows."""
    reading = Reading(as_of=date.min)
    for table in TABLES.values():
        load_table(connection, replace(table, required=False), {}, reading)
    store(connection, SUITES, SUITE_COLUMNS.empty_table())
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
    for name in _BEFORE_POSITIONS:
        _load(connection, folder, name, files, reading)
    reading.terms = find_terms(connection)
    strategies = connection.execute("select distinct source_file from input.strategies order by all").fetchall()
    if files["positions"] or not strategies:
        _load(connection, folder, "positions", files, reading)
    elif holds_strategies:
        load_table(connection, replace(TABLES["positions"], required=False), {}, reading)
    else:
        raise InputError(
            f"{folder} has strategies and no positions. Only `tailhouse backtest` holds strategies. "
            "For a run, add positions.csv."
        )
    if holds_strategies:
        connection.execute(_ENTER_STRATEGIES)
    else:
        advice = "left out, because only a backtest holds strategies. To margin such options, list them in positions."
        for (file,) in strategies:
            reading.note("ignored_file", file, advice, "warning")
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
