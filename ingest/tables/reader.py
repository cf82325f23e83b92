"""Reads files into one input table: finds each file's layout, converts its cells, and accounts for every row."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from tailhouse.ingest import limits
from tailhouse.ingest.contract import Column, Table
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, legible
from tailhouse.ingest.files.opening import read_file
from tailhouse.ingest.layouts import sections, teaching
from tailhouse.ingest.layouts.positions import choosing, statement
from tailhouse.ingest.layouts.positions.book_dates import DatedBooks, dated_books
from tailhouse.ingest.record import FileRead, Reading, SetAside
from tailhouse.ingest.tables import actions, books
from tailhouse.ingest.tables.appending import Appender, appending
from tailhouse.ingest.tables.contradictions import check_rows
from tailhouse.ingest.tables.needs import needed_subjects
from tailhouse.ingest.tables.terms import find_terms
from tailhouse.ingest.taught import Taught
from tailhouse.ingest.values.conversion import convert, explain
from tailhouse.ingest.values.words import word
from tailhouse.messages import counted

_SQL_TYPES = {"date": "date", "number": "double"}


def load_table(
    connection: duckdb.DuckDBPyConnection, table: Table, files: Mapping[str, Path], reading: Reading
) -> None:
    """Make `input.<table>` from files, each under the label that messages give it."""
    connection.execute("create schema if not exists input")
    connection.execute(f"create or replace table input.{table.name} ({columns_of(table)})")
    reading.table = table.name
    if table.name == "positions" and not reading.terms.multipliers:
        reading.terms = find_terms()
    dated, size = list[tuple[DatedBooks, str, FileRead]](), 0
    with appending(connection, table.name) as into:
        for label, path in files.items():
            file = read_file(path, label, reading)
            for cells, taught in _sheets_of(table, file.sheets, legible(label), reading):
                if limit := limits.ROWS.get(table.name):
                    limit.check(size := size + int(cells.is_filled().sum()) - (not cells.header), cells.label)
                record = FileRead(table.name, cells.label, books.LAYOUT, 0, file.sha256, file.size)
                if table.name == "positions" and (sheet := dated_books(cells, reading)):
                    dated.append((sheet, taught, record))
                    continue
                load = _load_positions if table.name == "positions" else _load_sections
                rows, layout, reconciliation = load(into, table, cells, reading.settings.layouts.get(taught), reading)
                layout = f"{taught}, as taught" if taught else layout
                reading.files.append(record._replace(layout=layout, rows_read=rows, reconciliation=reconciliation))
    if dated:
        _load_books(connection, table, dated, reading)
    check_rows(connection, table, reading)
    if table.required and not connection.execute(f"select 1 from input.{table.name} limit 1").fetchall():
        refuse_faults([row for row in reading.set_aside if row.input_table == table.name])
        raise InputError(f"{', '.join(files)}: there are no rows of {table.name}. Add some under the header.")
    reading.table = ""


def columns_of(table: Table) -> str:
    """The table's columns and their types, as `create table` takes them."""
    columns = ", ".join(f'"{column.name}" {_SQL_TYPES.get(column.kind, "text")}' for column in table.columns)
    return f"{columns}, source_file text, source_row bigint"


def _load_positions(
    into: Appender, table: Table, cells: Cells, taught: Taught | None, reading: Reading
) -> tuple[int, str, str | None]:
    """Returns the number of rows, the layout's name, and what was reconciled."""
    with _types_explained(cells):
        before = len(reading.set_aside)
        frames, layout, reconciliation = statement.read_statement(cells, taught, reading)
        reading.set_aside[before:] = sorted(reading.set_aside[before:], key=lambda row: row.source_row)
        return sum(_insert(into, table, frame, body, reading) for frame, body in frames), layout, reconciliation


def _load_books(
    connection: duckdb.DuckDBPyConnection, table: Table, dated: list[tuple[DatedBooks, str, FileRead]], reading: Reading
) -> None:
    """The book of the day to margin, or those of a span of days."""
    records = [record for *_, record in dated]
    days = books.days_to_read([sheet for sheet, *_ in dated], reading)
    if reading.book_span:
        table = replace(table, name=books.EVERY_BOOK)
        connection.execute(f"create table input.{table.name} (book_date date, {columns_of(table)})")
    for day in days:
        if reading.book_span:
            connection.execute(f"alter table input.{table.name} alter column book_date set default '{day}'")
        # Two files may list one account on different days.
        on_day = replace(reading, as_of=day, statements=dict(reading.statements))
        for n, (sheet, taught, _) in enumerate(dated):
            if day in sheet.days:
                layout = reading.settings.layouts.get(taught)
                with appending(connection, table.name) as into:
                    rows, _, proof = _load_positions(into, table, sheet.on(day), layout, on_day)
                records[n] = records[n]._replace(rows_read=records[n].rows_read + rows, reconciliation=proof)
    reading.files += records
    if reading.book_span:
        books.stand_in(connection)


def _load_sections(
    into: Appender, table: Table, cells: Cells, taught: Taught | None, reading: Reading
) -> tuple[int, str, str | None]:
    rows, layouts = 0, dict[str, None]()
    for layout, section in sections.split(table.name, cells, reading):
        with _types_explained(section):
            frame = layout.shape(section, reading)
            frame = teaching.scaled(frame, taught, section, reading) if taught else frame
            rows += _insert(into, table, frame, section, reading)
        layouts[layout.name] = None
    return rows, " and ".join(layouts), None


def refuse_needed_faults(connection: duckdb.DuckDBPyConnection, set_aside: list[SetAside]) -> None:
    """Market data with a bad row is set aside while nobody holds its symbol. It stops a run that does."""
    if subjects := {row.subject for row in set_aside if row.subject}:
        needed = needed_subjects(connection, subjects)
        refuse_faults([row for row in set_aside if row.subject in needed])


def refuse_faults(rows: list[SetAside]) -> None:
    if faults := [row for row in rows if row.subject]:
        first = min(faults, key=lambda row: (row.source_file, row.source_row))
        more = f" {counted(len(faults) - 1, 'more row[ has|s have] such faults.')}" if len(faults) > 1 else ""
        raise InputError(f"{first.source_file}, row {first.source_row}: {first.reason}{more}")


def _sheets_of(table: Table, sheets: list[Cells], label: str, reading: Reading) -> list[tuple[Cells, str]]:
    """Of several sheets, the one named for the table, or else all that have its header. Each with its taught layout."""
    if not sheets:
        raise InputError(f"{label} is empty. Give it a header row, or remove it.")
    if len(sheets) == 1 or not sheets[0].label.startswith(f"{label}, sheet"):
        return [teaching.teach(table.name, cells, reading, is_expected=True) for cells in sheets]
    taught = [teaching.teach(table.name, cells, reading) for cells in sheets]
    if table.name == "positions":
        contents = [choosing.recognise(cells, cells.label.rpartition(", sheet ")[2]) for cells, _ in taught]
        wanted = "holdings" if "holdings" in contents else "trades"
        fitting = [sheet for sheet, content in zip(taught, contents, strict=True) if content == wanted]
    else:
        fitting = [sheet for sheet in taught if sections.find_header(table.name, sheet[0])]
    named = [sheet for sheet in fitting if word(sheet[0].label) == word(f"{label}, sheet {table.name}")]
    chosen = named or fitting or taught[:1]
    for cells, _ in taught:
        if not any(cells is other for other, _ in chosen):
            reading.note("ignored_sheet", cells.label, f"not read. If it holds {table.name}, save it apart.", "warning")
    if len(chosen) > 1 and not table.subject:
        reading.note(
            "several_sheets", label, f"the rows of {counted(len(chosen), 'sheet[|s]')} were all read.", "warning"
        )
    return chosen


@contextmanager
def _types_explained(cells: Cells) -> Iterator[None]:
    """Parquet may hold any type in any column, and a layout expects text or the column's own kind."""
    try:
        yield
    except (pa.ArrowNotImplementedError, pa.ArrowTypeError, pa.ArrowInvalid, OverflowError):
        typed = [
            f"{name} as {column.type}"
            for name, column in zip(cells.header, cells.columns, strict=False)
            if column.type != pa.string()
        ]
        if not typed:
            raise
        raise InputError(
            f"{cells.label} cannot be read with {', '.join(typed[:20])}. "
            "Store dates as dates, amounts as numbers, and all else as text."
        ) from None


def _insert(into: Appender, table: Table, frame: Frame, cells: Cells, reading: Reading) -> int:
    """Returns the number of rows. A bad row of market data is set aside, and any other is refused."""
    cells = cells.behind(frame)
    columns = table.columns + (actions.COLUMNS if table.name == "prices" else ())
    given = [column for column in columns if column.name in frame]
    converted, faults = {}, dict[int, Column]()
    for column in given:
        converted[column.name], bad = convert(column, frame[column.name], cells, reading)
        faults = dict.fromkeys(bad.tolist(), column) | faults
    for place, column in sorted(faults.items()):
        reason = explain(column, frame[column.name][place].as_py())
        if (subject := converted[table.subject][place].as_py() if table.subject else None) is None:
            raise cells.error(place, reason)
        reading.skip(cells, place, reason, subject)

    rows = pa.table({**converted, "source_row": frame["source_row"]})
    if faults:
        rows = rows.filter(~np.isin(np.arange(len(rows)), list(faults)))
    if table.name == "prices":
        rows = actions.take_out(rows, cells.label, reading)
    into.append(rows, cells.label)
    return len(rows)
