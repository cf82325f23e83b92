"""Calendars of events: tailhouse's own, and vendors' earnings dates."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row
from tailhouse.ingest.layouts.columns import filtered, symbol_from_name, vendors_columns
from tailhouse.ingest.layouts.headers import EARNINGS_DATES, find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.dates import read_date, read_dates
from tailhouse.ingest.values.timings import day_and_timing, with_minutes
from tailhouse.ingest.values.words import word
from tailhouse.messages import counted

# Columns that only an earnings calendar has. A company's accounts have earnings too, but by the end of the quarter.
_TELLING = re.compile(
    r"eps(estimated?|forecast)|estimatedeps|consensusepsforecast|earn(ings)?date|earningscalltime|beforeaftermarket"
)
_TELLING_TOGETHER = ({"reportdate", "fiscaldateending"}, {"actsymbol", "date", "when"})
_ABOUT_EARNINGS = re.compile(r"(?i)(?<![a-z])(get|earnings?|events?|dates?|calendar)(?![a-z])")


def is_earnings(header: Row) -> bool:
    words = set(map(word, header))
    return any(map(_TELLING.fullmatch, words)) or any(words >= names for names in _TELLING_TOGETHER)


def is_evident(header: Row, name: str) -> bool:
    """Whether a file that is not named for the table is a calendar. Much else has dates and symbols."""
    if {"date", "symbol", "kind"} <= set(map(word, header)):
        return True
    return "earning" in name.lower() or (is_earnings(header) and "close" not in find_fields("prices", header))


def events(cells: Cells, reading: Reading) -> Frame:
    # Beside the date of the report, EODHD's `date` is the end of the quarter.
    frame = vendors_columns({"date": EARNINGS_DATES}, cells, reading)
    if "date" not in frame:
        frame["date"] = _date_from_name(cells, reading)
    if "symbol" not in frame:
        frame["symbol"] = symbol_from_name(replace(cells, name=_ABOUT_EARNINGS.sub(" ", cells.name)), reading)
    frame |= _timed(frame, cells, reading)
    if "kind" in frame and not is_earnings(cells.header):
        return frame
    kinds = [word(str(kind or "")) for kind in frame.get("kind", pa.nulls(len(cells))).to_pylist()]
    # Yahoo lists the call that goes with a report, and shareholders' meetings.
    frame["kind"] = pa.array(["earnings" if kind in ("", "call") else kind for kind in kinds], pa.string())
    for place in (n for n, kind in enumerate(kinds) if kind == "meeting"):
        reading.skip(cells, place, "a shareholders' meeting")
    return filtered(frame, pc.not_equal(frame["kind"], "meeting"))


def _date_from_name(cells: Cells, reading: Reading) -> pa.Array:
    written = re.findall(r"(?<!\d)\d{4}[-_.]?\d\d[-_.]?\d\d(?!\d)", cells.name)
    if len(written) != 1 or (day := read_date(re.sub(r"\D", "", written[0]), "mdy")) is None:
        raise InputError(
            f"{cells.label} has no column date, and its name does not show one day. Add the column, or name the file "
            "as in earnings_2024-01-31.csv."
        )
    reading.note("named_by_file", cells.label, f"it has no date, so {day} was taken from its name.")
    return pa.repeat(str(day), len(cells))


def _timed(frame: Frame, cells: Cells, reading: Reading) -> Frame:
    """Each event's day in New York, and its timing. A cell that is no date is kept, for the reader to refuse."""
    stamps = [None if cell is None else with_minutes(str(cell)) for cell in frame["date"].to_pylist()]
    written = read_dates(pa.array(stamps, pa.string()), cells, reading).to_pylist()
    said = ["" if cell is None else str(cell) for cell in frame.get("timing", pa.nulls(len(cells))).to_pylist()]
    days, timings, strange = [], [], []
    for place, (day, stamp, words) in enumerate(zip(written, stamps, said, strict=True)):
        moved, timing, is_understood = day_and_timing(day, stamp, words) if day and stamp else (stamp, None, True)
        days.append(moved and str(moved))
        timings.append(timing)
        strange += [] if is_understood else [place]
    if strange:
        message = (
            f'the timing of {counted(len(strange), "row[|s]")} is not understood, as "{said[strange[0]][:40]}" in '
            f"row {cells.numbers[strange[0]]}, so both sessions count. Write before_open or after_close."
        )
        reading.note("unknown_timing", cells.label, message, "warning")
    return {"date": pa.array(days, pa.string()), "timing": pa.array(timings, pa.string())}
