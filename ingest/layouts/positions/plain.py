"""A table in the input's own columns, which may have millions of rows and needs no work row by row."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.files.cells import Cells, Frame
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.cash import is_money_fund
from tailhouse.ingest.layouts.positions.columns import sole_fields
from tailhouse.ingest.layouts.positions.parts import Section
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.symbols import PLAIN_OSI

_OWN = [column.name for column in TABLES["positions"].columns]


def are_plain(sections: list[Section]) -> bool:
    """A header may be repeated, but a title between the rows may change their meaning."""
    return not any(section.cells.title for section in sections[1:]) and all(map(_is_plain, sections))


def _is_plain(section: Section) -> bool:
    """The table's own columns and no other, with no cash or total among the symbols."""
    cells = section.cells
    is_qualified = section.currency or re.search("(?i)short|lot|option|future", section.class_heading)
    if section.content != "holdings" or is_qualified:
        return False
    places = sole_fields(cells)
    if not {*_OWN[:3]} <= places.keys() - {"root", "underlying", "cusip"} <= {*_OWN}:
        return False
    if section.day and "mark" in places and "mark_date" not in places:
        return False
    if len(set(places.values())) < len(cells.columns) or (given := cells.columns[places["symbol"]]).null_count:
        return False
    if (given := given.unique()).type != pa.string():
        return True
    names = given.filter(pc.invert(pc.match_substring_regex(given, PLAIN_OSI)))
    odd = names.filter(pc.match_substring_regex(names, r"(?i)[ *:]|total|sum|gesamt|cash|value|debit|dollar|net"))
    return not any(
        " " in name or name.endswith("**") or wording.TOTAL.fullmatch(name) or wording.cash_pool(name)
        for name in odd.to_pylist()
    )


def plain_frame(cells: Cells, reading: Reading) -> Frame:
    frame = {name: cells.columns[place] for name, place in sole_fields(cells).items() if name in _OWN}
    if frame["symbol"].type == pa.string():
        ends_so = pc.or_(pc.ends_with(frame["symbol"], "XX"), pc.ends_with(frame["symbol"], "xx"))
        names = frame["symbol"].filter(ends_so).unique().to_pylist()
        if funds := [name for name in names if is_money_fund(name.upper(), "", reading)]:
            is_cash = pc.is_in(frame["symbol"], pa.array(funds))
            if "role" in frame:
                is_cash = pc.and_not(is_cash, pc.equal(pc.utf8_lower(frame["role"]), "loan").fill_null(False))
            frame["symbol"] = pc.if_else(is_cash, "USD", frame["symbol"])
        for name in funds:
            reading.note("money_fund", cells.label, f"{name} is a money-market fund, and counts as cash.")
    return frame | {"source_row": pa.array(cells.numbers)}
