"""Bloomberg's histories: one security under a title that names it, or several side by side under their names."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame
from tailhouse.ingest.layouts.columns import filtered, in_dollars, named_columns, stack, under
from tailhouse.ingest.layouts.headers import vocabulary
from tailhouse.ingest.layouts.histories import history
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.words import word

_SECURITY = re.compile(r"(?i).+ (equity|index|comdty|curncy|govt)")


def histories(cells: Cells, reading: Reading) -> Frame:
    stated = {word(filled[0]): filled[1] for row in cells.title if len(filled := list(filter(None, row))) == 2}
    if word(stated.get("period", "d")) not in ("d", "daily"):
        raise InputError(f"{cells.label}: its period is {stated['period']}, not days. Download it with the period D.")
    rows = ({n: cell for n, cell in enumerate(row) if _SECURITY.fullmatch(cell)} for row in reversed(cells.title))
    named = next(filter(None, rows), {})
    if len(named) > 1:
        frame = stack(_side_by_side(named, cells, reading))
    elif symbol := next(iter(named.values()), stated.get("security")):
        frame = {"symbol": pa.repeat(symbol, len(cells))} | named_columns(cells, reading)
    else:
        frame = history(cells, reading)
    if word(currency := stated.get("currency", "lcl")) == "lcl":
        return frame
    return in_dollars(frame | {"currency": pa.repeat(currency, len(frame["close"]))}, "close")


def _side_by_side(named: dict[int, str], cells: Cells, reading: Reading) -> list[Frame]:
    """A security's columns start under its name. Its dates are the last that stand before its closes."""
    dates = [n for n, name in enumerate(cells.header) if word(name) in vocabulary("prices")["date"]]
    frames = []
    for (start, symbol), end in zip(named.items(), [*list(named)[1:], len(cells.header)], strict=True):
        own = [n for n in range(start, end) if n not in dates and cells.header[n]]
        day = max((n for n in dates if own and n < own[0]), default=dates[0])
        frame = named_columns(under(cells, [day, *own], ["date", *(cells.header[n] for n in own)]), reading)
        if "close" not in frame:
            raise InputError(f"{cells.label}: {symbol} has no column PX_LAST. Add it, or remove that security.")
        is_filled = pc.or_(frame["date"].is_valid(), frame["close"].is_valid())
        frame["symbol"] = pa.repeat(symbol, len(cells))
        frames.append(filtered(frame, is_filled))
    return frames
