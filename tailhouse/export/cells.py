"""Values as a worksheet can hold them, and the format and width that show each column."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

from tailhouse.export.tables import Column, Table

# A cell's limit, in UTF-16 units, and what the mark of a cut may take of it.
_MOST_CHARACTERS, _ROOM_FOR_MARK = 32_767, 80
_MOST_DIGITS = 15
# Excel takes 1900 for a leap year, and knows no earlier day.
_FIRST_YEAR = 1901
# XML cannot hold these, so a workbook spells them as _x001B_. Text that looks like that has its underscore spelled.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")

TEXT = "@"
_FIXED = {"text": TEXT, "whole": "0", "truth": "General", "date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss"}
# Columns of our own tables that have a format by their name.
_FRACTIONS = {"haircut", "implied_vol", "forecast_vol", "floor_vol", "move", "price_move", "used"}
_PRICES = {"price", "mark", "mark_difference", "strike", "bid", "ask", "forward", "spot"}
_LEAST_WIDTH, _MOST_WIDTH = 8, 60


@dataclass(frozen=True)
class Look:
    number_format: str
    width: int


def looks_of(connection: duckdb.DuckDBPyConnection, table: Table, columns: list[Column]) -> list[Look]:
    """A column of numbers is wide enough for the greatest, which Excel would otherwise show as ####."""
    measures = connection.execute(f"select {', '.join(map(_measures, columns))} from {table.relation}").fetchall()[0]
    looks = []
    for column, (size, usual, is_whole) in zip(columns, measures, strict=True):
        if column.kind == "number":
            is_ours = table.relation.startswith('"main".')
            number_format, shown = _number_format(column.name, is_ours, size, usual, is_whole)
            length = len(f"{-size:{shown}}")
        else:
            number_format, length = _FIXED[column.kind], round(size)
        # The heading has a filter button beside it.
        width = max(min(length + 2, _MOST_WIDTH), min(len(column.name) + 4, _MOST_WIDTH), _LEAST_WIDTH)
        looks.append(Look(number_format, width))
    return looks


def as_text_if_unfit(value: Any) -> Any:
    """Excel has no infinity, no day before its calendar, and only 15 digits for a whole number."""
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, int):
        return value if abs(value) < 10**_MOST_DIGITS else str(value)
    return value.isoformat() if isinstance(value, date) and value.year < _FIRST_YEAR else value


def spelled(text: str) -> tuple[str, bool]:
    """The text as a workbook writes it, and whether it had to be cut. One that is cut ends by saying so."""
    if _length(written := _escaped(text)) <= _MOST_CHARACTERS:
        return written, False
    kept = text[: _MOST_CHARACTERS - _ROOM_FOR_MARK]
    while (excess := _length(_escaped(kept)) + _ROOM_FOR_MARK - _MOST_CHARACTERS) > 0:
        kept = kept[: -math.ceil(excess / len("_x0000_"))]
    return f"{_escaped(kept)} [cut here: the whole has a length of {len(text):,}]", True


def _escaped(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def _measures(column: Column) -> str:
    if column.kind != "number":
        return f"(coalesce(max(length(cast({column.sql} as varchar))), 0), 0, false)"
    size = f"if(isfinite(cast({column.sql} as double)), abs(cast({column.sql} as double)), null)"
    return f"(coalesce(max({size}), 0), coalesce(median({size}), 0), bool_and({size} = round({size})))"


def _number_format(name: str, is_ours: bool, greatest: float, usual: float, is_whole: bool | None) -> tuple[str, str]:
    """Excel's format, and Python's for the same."""
    if is_ours and name in _FRACTIONS:
        return "0.00%", ".2%"
    if greatest >= 10**_MOST_DIGITS or (greatest < 1 and 0 < usual < 0.001):
        return "0.000E+00", ".3E"
    if is_ours and name in _PRICES:
        return "#,##0.00##", ",.4f"
    if is_whole:
        return "#,##0", ",.0f"
    return ("#,##0.00", ",.2f") if greatest >= 10 or name.endswith(("_pct", "_bp")) else ("0.0000", ".4f")
