"""The sheets of a workbook, as the text that each cell stands for.

openpyxl reads xlsx, because it gives each cell's format, which tells 10% from 0.1 and euros from dollars. calamine
reads xls and ods, and gives no formats.
"""

import io
import re
import warnings
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row, text_columns
from tailhouse.ingest.files.other_workbooks import read_sheets
from tailhouse.ingest.record import Reading

# How ods types a cell in another currency, and how xls names one in a format, in one byte a character or in two.
_FOREIGN = re.compile(
    rb"""office:currency=["'](?!USD)[A-Z]"""
    rb"""|#,##0[.0 \\]{0,6}\[\$(?![-$]|USD)|\[\$(?![-$]|USD)[^]]{1,9}\][ \\*]{0,4}#,##0"""
    rb"|\[\0\$\0(\xac\x20|[\xa3\xa5]\0)"
)
_UNCALCULATED = re.compile(rb'<c r="(\w{1,10})"(?: s="\d+")?(?: t="n")?><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_workbook(content: bytes, label: str, name: str, reading: Reading) -> list[Cells]:
    # Imported here because it is slow to load and few folders need it.
    import openpyxl

    sheets, cells = [], 0
    try:
        # It warns of styles and extensions that it does not keep.
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
                # Some writers declare a size smaller than the sheet's.
                sheet.reset_dimensions()
                rows, width = [], 0
                for row in sheet.iter_rows():
                    rows.append([_text(cell) for cell in row])
                    width = max(width, len(row))
                    limits.SHEET_ROWS.check(len(rows), label)
                    limits.WORKBOOK_CELLS.check(cells + len(rows) * width, label)
                cells += len(rows) * width
                sheets.append((sheet.title, sheet.sheet_state == "visible", rows))
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError, SyntaxError) as error:
        raise InputError(f"{label} cannot be read: {error}. Save the workbook again.") from None
    return _cells(sheets, label, name, reading)


def note_formulas(markup: bytes, label: str, reading: Reading) -> None:
    """A program that writes a formula into a sheet does not work it out, and openpyxl then gives a blank."""
    if found := _UNCALCULATED.search(markup):
        message = f"the formula in {found[1].decode()} has no result, and was read as blank, like any other such."
        reading.note("unread_cell", label, f"{message} Open the workbook in a spreadsheet, and save it.", "warning")


def read_other_workbook(content: bytes, markup: bytes, label: str, name: str, reading: Reading) -> list[Cells]:
    """An xls or ods workbook. `markup` is the part of it that holds the cells' formats."""
    if _FOREIGN.search(markup):
        raise InputError(
            f"{label} has a format for a currency other than the dollar, and only xlsx shows which cells are in it. "
            "Save it as xlsx."
        )
    try:
        found = read_sheets(content, limits.WORKBOOK_CELLS.most)
    except ValueError as error:
        raise InputError(f"{label} is a workbook that cannot be read: {error}. Save it as CSV or xlsx.") from None
    if found is None:
        raise limits.WORKBOOK_CELLS.error(label)
    sheets = [(title, is_visible, [list(map(_number, row)) for row in rows]) for title, is_visible, rows in found]
    return [replace(cells, hides_percents=True) for cells in _cells(sheets, label, name, reading)]


def _cells(found: list[tuple[str, bool, list[Row]]], label: str, name: str, reading: Reading) -> list[Cells]:
    """Of the sheets that are visible and not empty."""
    sheets = {}
    for title, is_visible, rows in found:
        if any(map(any, rows)) and not is_visible:
            reading.note("ignored_sheet", label, f"the hidden sheet {title} was not read.", "warning")
        elif any(map(any, rows)):
            sheets[title] = rows
    return [
        Cells(
            label if len(sheets) == 1 else f"{label}, sheet {title}",
            name if len(sheets) == 1 or re.fullmatch(r"(?i)sheet ?\d*", title) else title,
            text_columns(rows),
            np.arange(1, len(rows) + 1),
        )
        for title, rows in sheets.items()
    ]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in shown:
        return f"{_number(round(100 * value, 12))}%"
    if re.fullmatch("00+", shown) and value == int(value):
        return f"{int(value):0{len(shown)}d}"
    currency = re.search(r"[€£¥]|(?<=\[\$)(?!USD)[A-Z]{3}", cell.number_format or "")
    return currency[0] + _number(value) if currency else _number(value)


def _number(value: object) -> str:
    """A fourth decimal keeps 1.234 from being taken for a thousand and more."""
    return value if isinstance(value, str) else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value).removesuffix(".0"))
