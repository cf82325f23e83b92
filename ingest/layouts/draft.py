"""A first draft of the lines that would teach a refused file's layout. It guesses from the values."""

import json
import re

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.settings import FILE_NAME
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.numbers import is_number, rough_number
from tailhouse.ingest.values.symbols import canonical, is_ticker, option_root

_COLUMNS = 60


def draft(table: str, cells: Cells, known: dict[str, int] | None = None, skip: str = "") -> str:
    """`known` holds the places of fields already found. With `skip`, it offers to set that section aside instead."""
    header, rows = _header_and_rows(cells)
    values = [[row[place] for row in rows if row[place]] for place in range(min(len(cells.columns), _COLUMNS))]
    places = dict(known or find_fields(table, header))
    fields = [column for column in TABLES[table].columns if column.required]
    for column in sorted(fields, key=lambda column: column.kind == "text"):
        free = [n for n, texts in enumerate(values) if texts and n not in places.values()]
        if column.name not in places and (found := _guess(column.name, column.kind, free, values)) is not None:
            places[column.name] = found
    lines, sides = [], _sides(places, rows, values) if table == "positions" else {}
    is_optional = {"account"} if table == "positions" else {"symbol"} if table == "prices" else set()
    is_optional |= {"quantity"} if {"long", "short"} <= places.keys() else set()
    chosen: dict[str, int | None] = {c.name: None for c in fields if c.name not in is_optional}
    chosen |= {
        name: place for name, place in places.items() if list(places.values()).count(place) == 1 or name == "symbol"
    }
    for name, place in chosen.items():
        said = "?" if place is None else header[place] if any(header) and place < len(header) else place + 1
        lines.append(f"columns.{name} = {_toml(said)}")
    lines += [f"{side} = {_toml(words)}" for side, words in sides.items()]
    if "side" in places and not sides:
        lines += ['# If its words for the sides are unusual: long = ["..."] and short = ["..."], each on a line.']
    if skip:
        # Setting the section aside could lower a margin, so that is the user's own choice.
        lines += ["# Or, if it holds no positions, in place of those columns:", f"# skip_sections = [{_toml(skip)}]"]
    elif others := [name for n, name in enumerate(header[:_COLUMNS]) if name and n not in places.values()]:
        more = ", such as report_date, level or account" * (table == "positions")
        lines += [f"# Give any of these its field{more}, or say that it does not matter:"]
        lines += [f"# ignore_columns = {_toml(others)}"]
    file = cells.label.split(", sheet ")[0].rpartition("/")[2]
    name = re.sub(r"[^a-z0-9]+", "_", cells.name.lower()).strip("_") or "mine"
    start = [f"[layouts.{name}]", *[f'table = "{table}"'] * (table != "positions"), f"files = [{_toml(file)}]"]
    advice = f"To teach its layout, check this draft and add it at the end of {FILE_NAME}:"
    return "\n".join(["", advice, "", *start, *lines])


def _toml(value: object) -> str:
    """JSON's strings and lists are TOML's too, once all that does not print is spelled out."""
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(value, ensure_ascii=False))


def _header_and_rows(cells: Cells) -> tuple[Row, list[Row]]:
    """The header is the first of the fullest rows, unless that has a number."""
    rows = cells.head()
    if cells.header or not rows:
        return cells.header, rows
    widths = [sum(map(bool, row)) for row in rows]
    first = widths.index(max(widths))
    if any(map(is_number, filter(None, rows[first]))):
        return [], rows[first:]
    return rows[first], rows[first + 1 :]


def _fits(kind: str, text: str) -> bool:
    is_day = not re.fullmatch(r"\d{5}([.,]\d*)?", text) and bool(read_date(text, "mdy") or read_date(text, "dmy"))
    if kind == "symbol":
        return bool((text.isupper() and is_ticker(text)) or option_root(canonical(text)))
    return is_day if kind == "date" else not is_day and is_number(text) == (kind == "number")


def _guess(name: str, kind: str, free: list[int], values: list[list[str]]) -> int | None:
    fitting = [n for n in free if sum(_fits(kind, text[:60]) for text in values[n]) > len(values[n]) / 2]
    if name == "quantity":
        # Quantities are mostly whole, and differ. An account's number does not.
        fitting.sort(key=lambda n: (len(set(values[n])) == 1, sum((rough_number(t) or 0.5) % 1 > 0 for t in values[n])))
    elif kind == "symbol":
        fitting.sort(key=lambda n: (-len(set(values[n])), -max(map(len, values[n]))))
    elif name == "account":
        fitting = [n for n in fitting if len(set(values[n])) <= max(1, len(values[n]) / 2) and len(values[n][0]) > 1]
    return next(iter(fitting), None)


def _sides(places: dict[str, int], rows: list[Row], values: list[list[str]]) -> dict[str, list[str]]:
    """The words of a column that tells the rows with a negative amount from the others. Adds it to `places`."""
    if not {"symbol", "value"} <= places.keys():
        return {}
    signed = [(row, (rough_number(row[places["value"]]) or 0) < 0) for row in rows if row[places["symbol"]]]
    free = [n for n in range(len(values)) if n not in places.values()]
    for place in [places["side"]] if "side" in places else free:
        longs, shorts = ({row[place] for row, is_short in signed if is_short == side} - {""} for side in (False, True))
        if len(shorts) == 1 and len(longs) < 2 and longs != shorts and not any(map(is_number, shorts)):
            places["side"] = place
            return {"long": sorted(longs), "short": sorted(shorts)}
    return {}
