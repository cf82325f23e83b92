"""Price histories of charting sites and data feeds, which count time from 1970 or shorten their volumes."""

import re
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row, map_distinct
from tailhouse.ingest.layouts.columns import in_dollars, mended, named_columns, symbol_from_name
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.layouts.histories import history
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.dates import NEW_YORK
from tailhouse.ingest.values.symbols import canonical
from tailhouse.ingest.values.words import word

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SCALES = {"K": 1e3, "M": 1e6, "B": 1e9}
# As in BATS_AAPL, 1D or LSE_DLY_VOD, 1W_3f2a1.
_CHART = re.compile(r"(?P<exchange>[A-Z_]+?)(_DLY)?_(?P<ticker>[A-Z0-9.!]+)[,_] (?P<interval>\d*[A-Z]?)(?![A-Za-z]).*")
_US_EXCHANGES = ("AMEX", "BATS", "CBOE", "DJ", "NASDAQ", "NYSE", "OTC", "RUSSELL", "SP", "SPCFD")


def investing(cells: Cells, reading: Reading) -> Frame:
    """Volumes are written as 68.90M."""
    frame = history(cells, reading)
    if "volume" not in frame or frame["volume"].type != pa.string():
        return frame
    scales = map_distinct(frame["volume"], lambda text: _SCALES.get(text[-1], 1), pa.float64())
    digits = pc.replace_substring_regex(frame["volume"], r"(\d)[KMB]$", r"\1")
    return frame | {"volume": mended(digits, lambda units: pc.round(pc.multiply(units, scales)), cells, reading)}


def has_only_times(header: Row) -> bool:
    return word(header[find_fields("prices", header)["date"]]) == "time"


def trading_view(cells: Cells, reading: Reading) -> Frame:
    """The file's name has the exchange, the ticker and the length of a bar."""
    frame = named_columns(cells, reading)
    if chart := _CHART.fullmatch(cells.name):
        if chart["interval"] not in ("1D", "D"):
            raise InputError(f"{cells.label}: its name says that its bars are not days. Export the chart at 1D.")
        # An index keeps its mark unless we know it, and a foreign listing its exchange.
        is_known = chart["exchange"] in _US_EXCHANGES or canonical(f"^{chart['ticker']}")[0] != "^"
        symbol = chart["ticker"] if is_known else f"{chart['exchange'].replace('_', '-')}:{chart['ticker']}"
        reading.note("named_by_file", cells.label, f"it has no symbol, so {symbol} was taken from its name.")
        frame.setdefault("symbol", pa.repeat(symbol, len(cells)))
    elif "symbol" not in frame:
        frame["symbol"] = symbol_from_name(replace(cells, name=cells.name.removesuffix(", 1D")), reading)
    return in_dollars(frame | {"date": _days(frame["date"], cells)}, "close")


def polygon(cells: Cells, reading: Reading) -> Frame:
    """A small letter marks a preferred share, right or warrant: TpC is not the stock TPC."""
    frame = named_columns(cells, reading)
    symbols = pc.replace_substring_regex(frame["symbol"].cast(pa.string()), "^([A-Z]+)([prw][A-Zw]*)$", r"\1-\2")
    message = "its closes are not adjusted. Give splits and dividends in corporate_actions."
    reading.note("raw_closes", cells.label, message)
    return frame | {"symbol": symbols, "date": _days(frame["date"], cells)}


def _days(stamps: pa.Array, cells: Cells) -> pa.Array:
    """Counts from 1970 as dates. Any other cell is kept, for the reader to read or refuse."""
    if pa.types.is_temporal(stamps.type):
        return stamps
    texts, first_of_day = stamps.cast(pa.string()), dict[str, str]()

    def day_of(text: str) -> str:
        if not re.fullmatch(r"-?\d{9,19}(\.0*)?|-?[1-9](\.\d{1,17})?e\+(0?[89]|1\d)", text):
            return text
        # Seconds, or their thousandths, millionths or billionths: whichever gives a time before 2100.
        seconds = next((count for n in (0, 3, 6, 9) if abs(count := int(Decimal(text)) // 10**n) < 4.1e9), None)
        if seconds is None or (moment := _EPOCH + timedelta(seconds=seconds)) > datetime.now(UTC) + timedelta(2):
            return text
        day = str((moment if moment.time() == time() else moment.astimezone(NEW_YORK)).date())
        if first_of_day.setdefault(day, text) != text:
            raise cells.error(texts.index(text).as_py(), f"it is a second bar of {day}. Give one bar for each day.")
        return day

    return map_distinct(texts, day_of, pa.string())
