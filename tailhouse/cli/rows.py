"""Prints rows as a table, CSV or JSON. Users' text stays text in each."""

import csv
import io
import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tailhouse.messages import printable

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

Rows = Sequence[Sequence[Any]]


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def allow_any_text(style: Format) -> None:
    """CSV is UTF-8 wherever it is written. A screen spells out the letters that it lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        is_data = style is Format.CSV and not sys.stdout.isatty()
        sys.stdout.reconfigure(encoding="utf-8" if is_data else None, errors="backslashreplace")


def print_rows(columns: Sequence[str], rows: Rows, style: Format, in_dollars: bool = False) -> None:
    """A table `in_dollars` rounds its numbers to whole ones, and groups their digits. CSV and JSON round nothing."""
    allow_any_text(style)
    if style is Format.JSON:
        objects = [dict(zip(columns, map(_for_json, row), strict=True)) for row in rows]
        print(json.dumps(objects, indent=1, default=str))
    elif style is Format.CSV:
        _print_csv([columns, *rows])
    else:
        _print_table(columns, rows, in_dollars)


def print_result(result: "duckdb.DuckDBPyConnection", style: Format, in_dollars: bool = False) -> None:
    print_rows([column[0] for column in result.description], result.fetchall(), style, in_dollars)


def print_arrow(table: "pa.Table", style: Format, in_dollars: bool = False) -> None:
    print_rows(table.column_names, [list(row.values()) for row in table.to_pylist()], style, in_dollars)


def _for_json(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _print_csv(rows: Rows) -> None:
    is_screen = sys.stdout.isatty()

    def write(line: str) -> None:
        text = line.removesuffix("\r\n")
        print(printable(text) if is_screen else text)

    # The writer quotes a cell that holds a lone carriage return only if its own lines end in one.
    csv.writer(SimpleNamespace(write=write), lineterminator="\r\n").writerows(map(_for_csv, row) for row in rows)


def _for_csv(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe comes first."""
    return "'" + value if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _print_table(columns: Sequence[str], rows: Rows, in_dollars: bool) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    texts = []
    for n, name in enumerate(columns):
        values = [row[n] for row in rows]
        is_number = any(isinstance(value, int | float | Decimal) and not isinstance(value, bool) for value in values)
        table.add_column(Text(printable(name)), justify="right" if is_number else "left", overflow="fold")
        are_whole = all(value is None or (isinstance(value, float) and value.is_integer()) for value in values)
        texts.append([Text(printable(_for_table(value, in_dollars or are_whole))) for value in values])
    for cells in zip(*texts, strict=True):
        table.add_row(*cells)
    # A number must never be cut or folded, so a table that is too wide runs over instead.
    Console(width=10_000).print(table)


def _for_table(value: Any, in_dollars: bool = False) -> str:
    if in_dollars and isinstance(value, int | float):
        return f"{value:z,.0f}"
    if isinstance(value, float):
        return f"{value + 0:,.2f}" if abs(value) >= 100 else f"{value + 0:.6g}"
    if isinstance(value, list) and len(value) > 6:
        return f"[{', '.join(map(_for_table, value[:3]))}, ... {len(value):,} in all]"
    return "" if value is None else str(value)
