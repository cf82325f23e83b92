"""Loads an input folder into the schema `input`: every table, the settings, and notes on what was left out."""

import difflib
import secrets
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files import SUFFIXES
from tailhouse.ingest.reader import SQL_TYPES, check_rows, read_file
from tailhouse.ingest.settings import Settings, read_settings
from tailhouse.ingest.tables import TABLES, Table

SIMULATED_MARKER = "SIMULATED.txt"


def new_run_id() -> str:
    """Sorts by time, and differs between runs that start together."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def load_folder(
    connection: duckdb.DuckDBPyConnection,
    folder: Path,
    run_id: str,
    overrides: Mapping[str, Any],
    positions: Sequence[Path] = (),
) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds positions and prices.")
    settings = read_settings(folder, overrides)
    files, notes = _find_files(folder)
    if positions:
        files["positions"] = {str(path): path for path in positions}
    for table in TABLES.values():
        if table.required and not files[table.name]:
            raise InputError(
                f"{folder} has no {table.name}. Add {table.name}.csv, {table.name}.parquet or a folder "
                f"{table.name}/ of such files. `tailhouse init DIR` writes an example."
            )
        notes += load_table(connection, table, files[table.name])
    if (folder / SIMULATED_MARKER).exists():
        notes.append(("simulated_market", "info", "run", "This market is simulated. No price in it is real."))

    connection.execute(
        "create or replace table input.notes (check_name text, severity text, subject text, message text)"
    )
    if notes:
        connection.executemany("insert into input.notes values (?, ?, ?, ?)", notes)
    _store_settings(connection, settings, run_id)


def load_table(connection: duckdb.DuckDBPyConnection, table: Table, files: Mapping[str, Path]) -> list[tuple[str, ...]]:
    """Make `input.<table>` from files, each under the label that messages give it. Returns notes."""
    columns = ", ".join(f'"{column.name}" {SQL_TYPES.get(column.kind, "text")}' for column in table.columns)
    connection.execute("create schema if not exists input")
    connection.execute(f"create or replace table input.{table.name} ({columns}, source_file text, source_row bigint)")
    notes: list[tuple[str, ...]] = []
    for label, path in files.items():
        if ignored := read_file(connection, table, path, label):
            # An ignored column of positions may hold a sign or a currency.
            severity = "warning" if table.name == "positions" else "info"
            notes.append(("ignored_columns", severity, label, f"{label}: not read: {', '.join(ignored)}."))
    check_rows(connection, table)
    if table.required and not connection.execute(f"select 1 from input.{table.name} limit 1").fetchall():
        raise InputError(f"{', '.join(files)}: there are no rows of {table.name}. Add some under the header.")
    return notes


def _find_files(folder: Path) -> tuple[dict[str, dict[str, Path]], list[tuple[str, ...]]]:
    """The files of each table by label, and a note on each data file that belongs to none."""
    files: dict[str, dict[str, Path]] = {name: {} for name in TABLES}
    notes: list[tuple[str, ...]] = []
    for entry in filter(_is_visible, sorted(folder.iterdir())):
        suffix = next((suffix for suffix in SUFFIXES if entry.name.lower().endswith(suffix)), "")
        name = entry.name.lower().removesuffix(suffix)
        if name in TABLES and entry.is_dir():
            for path in sorted(entry.rglob("*")):
                relative = path.relative_to(folder)
                if not path.is_dir() and all(_is_visible(Path(part)) for part in relative.parts):
                    if not path.name.lower().endswith(SUFFIXES):
                        raise InputError(f"{relative} is not CSV or Parquet. Convert it, or move it out of {name}/.")
                    files[name][relative.as_posix()] = path
        elif name in TABLES and suffix:
            if twins := [label for label in files[name] if "/" not in label]:
                raise InputError(f"{twins[0]} and {entry.name} are both {name}. Keep one, or put both in {name}/.")
            files[name][entry.name] = entry
        elif suffix or entry.is_dir():
            nearest = difflib.get_close_matches(name, TABLES, n=1, cutoff=0.75)
            if nearest:
                advice = f"If it holds {nearest[0]}, rename it or move it into {nearest[0]}/."
                notes.append(("ignored_file", "warning", entry.name, f"{entry.name} was not read. {advice}"))
            elif suffix:
                notes.append(("ignored_file", "info", entry.name, f"{entry.name} was not read."))
    return files, notes


def _is_visible(path: Path) -> bool:
    """Hidden files, office lock files and writers' markers such as _SUCCESS hold no data."""
    return not path.name.startswith((".", "~$", "_SUCCESS"))


def _store_settings(connection: duckdb.DuckDBPyConnection, settings: Settings, run_id: str) -> None:
    values = {"run_id": run_id, **settings.model_dump()}
    if settings.as_of is None:
        values["as_of"] = connection.execute("select max(date) from input.prices").fetchall()[0][0]
        # The same limits hold for a date that comes from the data.
        try:
            Settings(as_of=values["as_of"])
        except ValueError:
            raise InputError(f"The latest date in prices is {values['as_of']}. Mend it, or give --as-of.") from None
    connection.register("chosen", pa.Table.from_pylist([values]))
    connection.execute("create or replace table input.settings as select * from chosen")
    connection.unregister("chosen")
