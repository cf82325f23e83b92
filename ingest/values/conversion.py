"""Converts one column of cells to its kind, and says which cells do not fit."""

import math
import re
import unicodedata
from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import EXACTING, EXPORTED, Column
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, map_distinct
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values import symbols
from tailhouse.ingest.values.dates import read_dates
from tailhouse.ingest.values.numbers import Unit, read_numbers
from tailhouse.ingest.values.words import word

_ADVICE = {
    "date": "a date. Write it as 2024-01-31",
    "number": "a number{range}. Write it plainly, as -1234.5, and any amount in US dollars",
    "choice": "one of {choices}",
    "tenor": "a tenor. Write ON, 1W, 3M or 5Y, or a future's start date",
    "text": "a name, but what a spreadsheet made of one. Format the column as text, and write it again",
    "symbol": "a symbol. Write it again, as text",
    "symbols": "a list of symbols. Write them with spaces or commas between",
}
NOTHING = ["null", "NULL", "None", "nan", "NaN", "NaT", "n/a", "N/A", "NA", "ND", ".", "-", "--", "\u2013", "\u2014"]
_SYNONYMS = {"call": "c", "calls": "c", "put": "p", "puts": "p", "12m": "1y", "cashdividend": "dividend"}
_SYNONYMS |= {"true": "yes", "y": "yes", "1": "yes", "false": "no", "n": "no", "0": "no"}
# Different names may have become the same one of these: a long number that was rounded, or an error.
_MANGLED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_FRACTIONS = {"vol", "volatility", "vol_of_vol", "delta", "proxy_correlation", "vol_correlation", "correlation_scale"}
_FRACTIONS |= {"moneyness", "move"}


def convert(column: Column, given: pa.Array, cells: Cells, reading: Reading) -> tuple[pa.Array, npt.NDArray[np.int64]]:
    """The values, and the places of the cells that do not fit."""
    is_numeric = pa.types.is_integer(given.type) or pa.types.is_floating(given.type) or pa.types.is_decimal(given.type)
    if not (is_numeric if column.kind == "number" else column.kind == "date" and pa.types.is_temporal(given.type)):
        try:
            given = given.cast(pa.string())
        except pa.ArrowException:
            raise InputError(
                f"{cells.label}: {column.name} holds {given.type}. Store it as text, numbers or dates."
            ) from None
    if column.may_be_blank and column.kind not in ("text", "symbol", "symbols"):
        given = _without_placeholders(column, given, cells, reading)
    values = _values(column, given, cells, reading)
    if values.null_count == (given.null_count if column.may_be_blank else 0):
        return values, np.empty(0, np.int64)
    is_bad = pc.and_(values.is_null(), given.is_valid()) if column.may_be_blank else values.is_null()
    return values, np.flatnonzero(is_bad.to_numpy(zero_copy_only=False))


def convert_all(column: Column, given: pa.Array, cells: Cells, reading: Reading) -> list[Any]:
    """The values, if every cell fits."""
    values, bad = convert(column, given, cells, reading)
    if len(bad):
        raise cells.error(bad[0], explain(column, given[bad[0]].as_py()))
    return list(values.to_pylist())


def _without_placeholders(column: Column, given: pa.Array, cells: Cells, reading: Reading) -> pa.Array:
    """NULL for what programs write in place of nothing. In a table that people fill in, it may be a value that they
    have yet to find, or a spreadsheet's dash for zero. A failed look-up is nothing only among market values.
    """
    if pa.types.is_floating(given.type):
        is_nothing = pc.is_nan(given)
    elif given.type == pa.string() and reading.table not in EXACTING:
        is_observed = column.required or reading.table in ("prices", "option_quotes")
        is_nothing = pc.is_in(given, pa.array(NOTHING + ["#N/A", "#N/A N/A"] * is_observed))
        is_doubtful = column.kind == "number" and not column.required and reading.table not in EXPORTED
        if is_doubtful and (place := is_nothing.index(True).as_py()) >= 0:
            message = f'in row {cells.numbers[place]}, {column.name} is "{given[place]}", which was read as blank.'
            reading.note("unread_cell", cells.label, f"{message} Give the value, or leave the cell empty.", "warning")
    else:
        return given
    return pc.if_else(is_nothing, None, given) if pc.any(is_nothing).as_py() else given


def explain(column: Column, cell: object) -> str:
    if cell is None:
        return f"{column.name} is blank. Fill it in, or remove the row."
    if not column.required and cell in NOTHING:
        return f'{column.name} is "{cell}", which may stand for a value. Give the value, or leave the cell empty.'
    limits = f" from {column.least:g} to {column.most:g}" if math.isfinite(column.most) else ""
    advice = _ADVICE.get(column.kind, "text").format(range=limits, choices=", ".join(column.choices))
    return f'{column.name} is "{" ".join(str(cell).split())[:60]}", which is not {advice}.'


def tenor(text: str) -> str | None:
    """A length such as 3M, from `3 Mo`, `10 years` or FRED's DGS3MO. Treasury's 1.5 months are six weeks."""
    text = text.upper().replace(" ", "")
    if text in ("ON", "O/N", "OVERNIGHT"):
        return "ON"
    if re.fullmatch(r"1[.,]5M[A-Z]*", text):
        return "6W"
    if series := re.fullmatch(r"DGS(\d\d?)(MO)?", text):
        return series[1] + ("M" if series[2] else "Y")
    length = re.fullmatch(r"([1-9]\d?)-?(D|DAY|W|WK|WEEK|M|MO|MONTH|Y|YR|YEAR)S?", text)
    return length[1] + length[2][0] if length else None


def _values(column: Column, given: pa.Array, cells: Cells, reading: Reading) -> pa.Array:
    if column.kind == "date":
        return read_dates(given, cells, reading, is_past=column.name == "date")
    if column.kind == "number":
        is_percent = column.name.endswith(("_pct", "percent"))
        unit: Unit = "percent" if is_percent else "fraction" if column.name in _FRACTIONS else None
        numbers = read_numbers(given, cells, reading, unit)
        if math.isinf(column.most):
            return numbers
        is_within = pc.and_(pc.greater_equal(numbers, column.least), pc.less_equal(numbers, column.most))
        return numbers if pc.all(is_within).as_py() else pc.if_else(is_within, numbers, None)
    if column.kind == "tenor":
        starts = read_dates(given, cells, reading).cast(pa.string())
        return pc.coalesce(map_distinct(given, tenor, pa.string()), starts)
    if column.kind == "symbol":
        return _symbols(column, given)
    return map_distinct(given, lambda text: _text(column, text), pa.string())


def _symbols(column: Column, given: pa.Array) -> pa.Array:
    """A book may hold a million different options, so those in OSI form are spared the parser."""
    coded = given.dictionary_encode()
    is_other = pc.invert(pc.match_substring_regex(coded.dictionary, symbols.PLAIN_OSI))
    others = pa.array([_text(column, text) for text in coded.dictionary.filter(is_other).to_pylist()], pa.string())
    spelled = pc.replace_with_mask(pc.replace_substring(coded.dictionary, " ", ""), is_other, others)
    return given if spelled.equals(coded.dictionary) else spelled.take(coded.indices)


def _text(column: Column, text: str) -> str | None:
    # How spreadsheets are made to keep an account's leading zeros.
    text = re.sub(r'^="(.*)"$', r"\1", unicodedata.normalize("NFC" if column.kind == "text" else "NFKC", text))
    if not text.strip() and not column.may_be_blank:
        return None
    if column.kind == "choice":
        said = word(re.sub(r"^(\d+)[.,]0+$", r"\1", tenor(text) or text))
        return next((choice for choice in column.choices if word(choice) in (said, _SYNONYMS.get(said))), None)
    if column.kind == "symbols":
        return ", ".join(symbols.listed_in(text)) or None
    if column.kind == "symbol":
        # A spreadsheet's error, or a ticker that it took for a number in scientific notation.
        return None if re.match(r"#|\d[.,]\d+E\+\d+$", text) or "\n" in text else symbols.canonical(text)
    if column.name in ("account", "scenario") and _MANGLED.fullmatch(text):
        return None
    if column.name in ("scenario", "target", "sector", "member"):
        # Text that was pasted has no-break spaces, and these must match one another.
        return re.sub("[\xa0\u2007\u202f]", " ", text)
    return text.lower() if column.kind == "name" else text
