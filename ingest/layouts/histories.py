"""Price histories: one symbol a file, one symbol a column, or yfinance's two rows of headers."""

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row
from tailhouse.ingest.layouts.columns import (
    in_dollars,
    named_columns,
    numbers_in,
    one_row_a_cell,
    stack,
    symbol_from_name,
    under,
    vendors_columns,
)
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.symbols import is_ticker
from tailhouse.ingest.values.words import word

_ACTIONS = {"dividend": "divCash dividend_amount", "split": "splitFactor split_coefficient"}


def history(cells: Cells, reading: Reading) -> Frame:
    return _as_prices(named_columns(cells, reading), cells, reading)


def with_actions(cells: Cells, reading: Reading) -> Frame:
    """Closes as traded, beside each day's dividend and its new shares per old."""
    return _as_prices(vendors_columns(_ACTIONS, cells, reading), cells, reading)


def _as_prices(frame: Frame, cells: Cells, reading: Reading) -> Frame:
    if "symbol" not in frame:
        frame["symbol"] = symbol_from_name(cells, reading)
    return in_dollars({"close": frame.get("adj_close")} | frame, "close")


def adjusted(cells: Cells, reading: Reading) -> Frame:
    """yfinance's Close includes splits, and without an Adj Close beside it, dividends too. Neither may count twice."""
    frame = vendors_columns({"dividend": "Dividends", "gain": "Capital_Gains"}, cells, reading)
    dividends, gains = (numbers_in(frame, name, cells, reading) for name in ("dividend", "gain"))
    if pc.any(pc.and_(pc.greater(gains, 0), pc.greater_equal(dividends, gains))).as_py():
        message = (
            "Yahoo may have counted its capital gains twice. `tailhouse fetch` mends that, if this file is removed."
        )
        reading.note("capital_gains", cells.label, message, "warning")
    frame = _as_prices(frame, cells, reading)
    return {"adj_close": frame["close"]} | frame


def is_stacked(header: Row) -> bool:
    return word(header[0]) == "price" and "date" not in find_fields("prices", header)


def stacked(cells: Cells, reading: Reading) -> Frame:
    """A row of tickers stands above or below the header, and then a row that says Date."""
    top = cells.take(slice(2)).rows()
    tickers = next((row for row in [*cells.title, *top] if word(row[0]) == "ticker"), None)
    if tickers is None:
        raise InputError(f"{cells.label}: the row Ticker is missing. Save the download again, with all its headers.")
    body = cells.take(slice(sum(word(row[0]) in ("ticker", "date") for row in top), None))
    frames = []
    for ticker in dict.fromkeys(filter(None, tickers[1:])):
        places = [n for n, name in enumerate(tickers) if n and name == ticker]
        frame = named_columns(under(body, [0, *places], ["date", *(cells.header[n] for n in places)]), reading)
        if "close" in frame:
            frames.append({"adj_close": frame["close"], "symbol": pa.repeat(ticker, len(body))} | frame)
    if not frames:
        raise InputError(f"{cells.label}: no ticker has a column Close. Download it again.")
    return stack(frames)


def has_tickers(header: Row) -> bool:
    places = find_fields("prices", header)
    names = [name for n, name in enumerate(header) if name and n != places["date"]]
    is_history = len(places) > 1 or {"high", "low"} <= set(map(word, names))
    return bool(names) and not is_history and sum(map(is_ticker, names)) >= len(names) / 2


def wide(cells: Cells, reading: Reading) -> Frame:
    date = find_fields("prices", cells.header)["date"]
    tickers = {n: name for n, name in enumerate(cells.header) if name and n != date}
    for place, name in list(tickers.items()):
        texts = cells.columns[place].drop_null()[:100].to_pylist()
        if not name.isupper() and len(tickers) > 1 and not any(is_number(str(text)) for text in texts):
            reading.note("ignored_columns", cells.label, f"not read, having no numbers: {tickers.pop(place)}.")
    return one_row_a_cell(cells, date, tickers, "symbol", "close")
