"""Tables as the sheets of one workbook, after a sheet that lists them and says what did not fit."""

import io
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tailhouse.export.cells import TEXT, Look, as_text_if_unfit, looks_of, spelled
from tailhouse.export.tables import Table, plain_columns
from tailhouse.messages import counted

# The rows that a sheet holds below its heading.
SHEET_ROWS = 1_048_575
_TITLE_LENGTH = 31
# They have a row for every simulated scenario, which would make a workbook slow to write and to open.
_SIMULATED = {"scenario_pnl", "scenario_prices"}
_CONTENTS = {
    "table": Look(TEXT, 30),
    "sheet": Look(TEXT, 30),
    "rows": Look("#,##0", 12),
    "note": Look(TEXT, 50),
    "description": Look(TEXT, 100),
}


def write_workbook(
    connection: duckdb.DuckDBPyConnection,
    tables: Sequence[Table],
    path: Path,
    are_named: bool,
    warn: Callable[[str], None],
) -> None:
    """If the tables `are_named` by the user, even a long one is written, over several sheets if need be."""
    book = Workbook(write_only=True)
    # openpyxl writes each sheet to a temporary file first. Beside the draft, those are cleared away with it.
    usual, tempfile.tempdir = tempfile.tempdir, str(path.parent)
    # Excel keeps the name History for itself.
    contents, taken, listed = book.create_sheet("contents"), {"contents", "history"}, list[Sequence[Any]]()
    try:
        for table in tables:
            ((count,),) = connection.execute(f"select count(*) from {table.relation}").fetchall()
            if not are_named and (count > SHEET_ROWS or table.name in _SIMULATED):
                titles, notes = [], [f"It is left out for its {counted(count, 'row[|s]')}. Ask for it with --table."]
            else:
                titles = [_title(table.name, taken) for _ in range(0, max(count, 1), SHEET_ROWS)]
                notes = _write_table(connection, table, count, map(book.create_sheet, titles))
            for note in notes:
                warn(f"{table.name}: {note}")
            listed.append((table.name, ", ".join(titles), count, " ".join(notes), table.description))
        _fill(contents, list(_CONTENTS), list(_CONTENTS.values()), listed, len(listed))
        # On a full disk openpyxl would leave its archive open, to complain later.
        book.save(packed := io.BytesIO())
        path.write_bytes(packed.getbuffer())
    finally:
        tempfile.tempdir = usual
        # After a failure, a sheet that is still open would complain as it is collected.
        for sheet in book.worksheets:
            with suppress(Exception):
                sheet.close()


def _write_table(connection: duckdb.DuckDBPyConnection, table: Table, count: int, sheets: Iterable[Any]) -> list[str]:
    """Returns what the reader should be told."""
    columns = plain_columns(connection, table)
    looks, names = looks_of(connection, table, columns), [column.name for column in columns]
    rows, cut = _rows(connection, f"select {', '.join(column.sql for column in columns)} from {table.relation}"), 0
    for n, sheet in enumerate(sheets):
        cut += _fill(sheet, names, looks, islice(rows, SHEET_ROWS), min(count - n * SHEET_ROWS, SHEET_ROWS))
    notes = {
        "It has more rows than a sheet holds, and goes on in the next.": count > SHEET_ROWS,
        f"{counted(cut, 'cell[ is|s are]')} too long for Excel, and cut. Parquet and CSV cut nothing.": cut > 0,
    }
    return [note for note, applies in notes.items() if applies]


def _rows(connection: duckdb.DuckDBPyConnection, query: str) -> Iterator[Sequence[Any]]:
    connection.execute(query)
    while rows := connection.fetchmany(10_000):
        yield from rows


def _fill(sheet: Any, names: Sequence[str], looks: Sequence[Look], rows: Iterable[Sequence[Any]], count: int) -> int:
    """Returns the number of cells that were cut."""
    for n, look in enumerate(looks, 1):
        sheet.column_dimensions[get_column_letter(n)].width = look.width
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(names))}{count + 1}"
    sheet.append([_heading(sheet, name) for name in names])
    # A row is written as it is appended, so each column's cell, with its style, serves again.
    cells, cut = [_styled(sheet, look.number_format) for look in looks], 0
    for row in rows:
        for cell, value in zip(cells, row, strict=True):
            cut += _put(cell, value)
        sheet.append([None if value is None else cell for cell, value in zip(cells, row, strict=True)])
    sheet.close()
    return cut


def _put(cell: Any, value: Any) -> bool:
    """Returns whether the value was cut."""
    if not isinstance(value := as_text_if_unfit(value), str):
        cell.value = value
        return False
    cell.value, is_cut = spelled(value)
    # openpyxl would take =1+1 for a formula, and #N/A for an error.
    cell.data_type = "s"
    return is_cut


def _styled(sheet: Any, number_format: str) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.number_format = number_format
    return cell


def _heading(sheet: Any, name: str) -> Any:
    cell = _styled(sheet, TEXT)
    cell.font, cell.fill, cell.alignment = Font(bold=True), PatternFill("solid", "E7ECF2"), Alignment("left")
    _put(cell, name)
    return cell


def _title(name: str, taken: set[str]) -> str:
    # Excel would count a letter beyond U+FFFF twice.
    title = stem = re.sub(r"[^\w .-]|[^\x00-\uffff]", "_", name)[:_TITLE_LENGTH]
    number = 1
    while title.lower() in taken:
        number += 1
        title = f"{stem[: _TITLE_LENGTH - len(str(number)) - 3]} ({number})"
    taken.add(title.lower())
    return title
