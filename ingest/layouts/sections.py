"""Finds the tables among a file's cells: their headers, and the titles, totals and small print around them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row, map_distinct
from tailhouse.ingest.layouts.catalog import Layout, find_layout
from tailhouse.ingest.layouts.draft import draft
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.symbols import canonical, is_ticker, option_root
from tailhouse.messages import counted

_END = 100
_FROM_NAME = ("positions", "account")
# A name in these may be any text, such as `Desk total`.
_FREELY_NAMED = ("accounts", "add_ons", "limits", "stress_scenarios")
# A sum of span_gross makes a whole row of accounts, so there the name must tell.
_BARE_TOTAL = re.compile(r"(?i)(grand |sub-?)?totals?:?|sum:|summe:?|gesamt:?")
_TOTAL = re.compile(r"(?i)(.* )?(sub-?)?totals?( for .*| \(.*\))?:?|sum:|summe:?|gesamt:?")


class Header(NamedTuple):
    place: int
    row: Row
    layout: Layout


def find_header(table: str, cells: Cells) -> Header | None:
    """The first of the fullest headers near the top. Parquet's is at the place -1."""
    rows = [(-1, cells.header)] if cells.header else enumerate(cells.head())
    found = [Header(place, row, layout) for place, row in rows if (layout := find_layout(table, row))]
    # A title such as `Account,123` fits a table that needs one column, but less well than its header does.
    if found and len(found[0].layout.needs) < 2:
        return max(found, key=lambda header: len(find_fields(table, header.row)))
    return found[0] if found else None


def split(table: str, cells: Cells, reading: Reading) -> list[tuple[Layout, Cells]]:
    """A section for each header, with the rows of data under it. Every other row is recorded as set aside."""
    if (found := find_header(table, cells)) is None:
        raise no_header(table, cells)
    first, header, layout = found
    if first < 0:
        return [(layout, cells.without_empty_rows())]

    above = cells.take(slice(first)).rows()
    set_titles_aside(table, cells, above, header, reading)
    headers = {first: (layout, header, [row for row in above if any(row)])}
    is_data, remarks = np.arange(len(cells)) > first, dict[int, Row]()
    fields = find_fields(table, header)
    doubtful = _doubtful_places(cells, fields, first)
    for place, row in zip(doubtful, cells.take(doubtful).rows(), strict=True):
        if not any(row):
            is_data[place] = False
        elif len(words_in(row)) == sum(map(bool, row)) and (again := _header_again(table, row, header)):
            is_data[place] = False
            start = int(np.flatnonzero(is_data[:place]).max(initial=first))
            headers[place] = (again, row, [remark for n, remark in remarks.items() if n >= start])
            reading.skip(cells, place, "a header")
        elif reason := not_data(table, row, fields):
            is_data[place] = False
            reading.skip(cells, place, f"{reason}: {quoted(row)}")
            if reason == "a remark":
                remarks[place] = row

    sections = []
    for start, end in zip(headers, [*list(headers)[1:], len(cells)], strict=True):
        layout, header, title = headers[start]
        places = start + np.flatnonzero(is_data[start:end])
        body = cells.take(slice(start + 1, end) if len(places) == end - start - 1 else places)
        body = replace(body, header=header, title=title, date_order=layout.date_order)
        refuse_long_rows(body)
        sections.append((layout, body))
    return sections


def quoted(row: Row) -> str:
    text = ", ".join(filter(None, row))
    return f'"{text if len(text) <= 70 else text[:67] + "..."}"'


def words_in(row: Row) -> list[str]:
    """Its cells but for blanks, dashes and numbers."""
    return [cell for cell in row if cell.strip("-") and not is_number(cell)]


def _doubtful_places(cells: Cells, fields: dict[str, int], first: int) -> list[int]:
    """The rows that need a closer look. One with its date does not."""
    if (anchor := fields.get("date", fields.get("ex_date"))) is None:
        return list(range(first + 1, len(cells)))
    is_plain = map_distinct(cells.columns[anchor], _is_a_time, pa.bool_())
    return [place for place in pc.indices_nonzero(pc.invert(is_plain.fill_null(False))).to_pylist() if place > first]


def _is_a_time(text: str) -> bool:
    """A date, or a count of seconds or their parts."""
    return (text.isdigit() and len(text) > 8) or bool(read_date(text, "mdy") or read_date(text, "dmy"))


def _header_again(table: str, row: Row, header: Row) -> Layout | None:
    is_like_the_first = len(find_fields(table, row)) >= min(2, len(find_fields(table, header)))
    return find_layout(table, row) if is_like_the_first else None


def not_data(table: str, row: Row, fields: dict[str, int]) -> str | None:
    """Why the row is no row of the table. Any other is read, or refused."""
    filled, words = [cell for cell in row if cell], words_in(row)
    needed = [column.name for column in TABLES[table].columns if column.required]
    if all(re.fullmatch(r"[-=_*]{2,}|```\w*", cell) for cell in filled):
        return "a rule"
    if all(re.fullmatch(r"[(\[]\D*[)\]]|[-%$]", cell) for cell in filled):
        return "units"
    is_sum = table == "accounts" and _BARE_TOTAL.fullmatch(row[fields["account"]])
    is_whole = table in _FREELY_NAMED and all(row[fields[name]] for name in needed) and not is_sum
    if len(words) == 1 and _TOTAL.fullmatch(words[0]) and not is_whole:
        return "a total"
    read = [row[place] for place in fields.values() if row[place]]
    if len(read) < 2 and len(words) == len(filled) and _is_sentence(read[0] if read else filled[0], table):
        return "a remark"
    if not row[0]:
        return None
    if len(needed) == 1:
        # Any one cell is a whole row of such a table, so only the plainest remark is one.
        return "a remark" if len(filled) == 1 and re.search(r"^#|: |( \S+){4}", row[0]) else None
    if len(filled) == 1 and (row[0].startswith("#") or _is_prose(row[0])):
        return "a remark"
    return "a remark" if all(map(_is_prose, filled)) and len(" ".join(filled).split()) > 5 else None


def _is_sentence(text: str, table: str) -> bool:
    return len(text.split()) > 4 and _is_prose(text) and table != "accounts"


def _is_prose(text: str) -> bool:
    """Words, rather than a symbol, a date, or a row with the wrong separator."""
    # The ends of a long text tell as much as the whole, on which these patterns would take minutes.
    text = text if len(text) <= 2 * _END else text[:_END] + text[-_END:]
    is_a_value = is_ticker(text) or option_root(canonical(text)) or read_date(text, "mdy") or is_number(text)
    is_a_row = re.fullmatch(r"\S+([;,|\t ]+[^\sa-z]+)?[;,|\t ]+-?\d[\d.,]*", text) and not re.match(r"\w+:|Page", text)
    return bool(re.search(r"[a-z].*[ :_]|[ _].*[a-z]|[A-Z]{2} [A-Z]+ [A-Z]", text)) and not is_a_value and not is_a_row


def set_titles_aside(table: str, cells: Cells, above: list[Row], header: Row, reading: Reading) -> None:
    places = find_fields(table, header)
    needed = [column for column in TABLES[table].columns if column.required and column.name in places]
    for place, row in enumerate(above):
        numbers = [row[places[column.name]] for column in needed if column.kind == "number"]
        is_full = all(row[places[column.name]] for column in needed) and not row[0].endswith(":")
        if numbers and all(map(is_number, numbers)) and is_full and not TABLES[table].subject:
            raise cells.error(place, f"{quoted(row)} looks like a row of {table}, above the header. Move it below.")
        if any(row):
            reading.skip(cells, place, f"a title: {quoted(row)}")


def refuse_long_rows(body: Cells) -> None:
    width = max(n + 1 for n, name in enumerate(body.header) if name)
    for n, column in enumerate(body.columns[width:], width + 1):
        if column.null_count < len(column):
            raise body.error(
                column.is_valid().index(True).as_py(),
                f"it has {counted(n, 'cell[|s]')}, and the header has {width}. Put quotes around a cell that holds the "
                "separator, or name the column.",
            )


def no_header(table: str, cells: Cells) -> InputError:
    rows = [cells.header] if cells.header else [row for row in cells.head() if any(row)]
    if not rows:
        return InputError(f"{cells.label} is empty. Give it a header row, or remove it.")
    header = max(rows, key=lambda row: len(find_fields(table, row)))
    needed = [column.name for column in TABLES[table].columns if column.required]
    # A file of positions may take its account from its name.
    missing = [name for name in needed if name not in find_fields(table, header) and (table, name) != _FROM_NAME]
    return InputError(
        f"{cells.label}: the header lacks {', '.join(missing or needed)}. It has {quoted(header)}. "
        f"Name the columns of {table}: {', '.join(needed)}.{draft(table, cells)}"
    )
