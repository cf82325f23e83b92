"""Option chains: one option a row, or Cboe's call and put side by side."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import Column
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, map_distinct
from tailhouse.ingest.layouts.columns import filtered, in_dollars, named_columns, stack, symbol_from_name, under
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import convert, explain
from tailhouse.ingest.values.dates import read_date, read_trading_days
from tailhouse.ingest.values.expiries import listed_root
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.symbols import canonical, option_expiry, option_root, osi
from tailhouse.ingest.values.words import word

_TERMS = (
    Column("expiry", "date", may_be_blank=True),
    Column("option_type", "choice", may_be_blank=True, choices=("C", "P")),
    Column("strike", "number", may_be_blank=True, least=0, most=99_999),
)


def listed(cells: Cells, reading: Reading) -> Frame:
    return as_quotes(named_columns(cells, reading), cells, reading)


def as_quotes(frame: Frame, cells: Cells, reading: Reading) -> Frame:
    """Gives each row its option's symbol and its date."""
    if "contract" in frame:
        frame["symbol"] = frame["contract"]
    if "expiry" in frame and "symbol" in frame and len(cells):
        cells = replace(cells, date_order=_order_of_expiries(frame))
    if "contract" not in frame and "strike" in frame:
        names = frame["symbol"] if "symbol" in frame else symbol_from_name(cells, reading)
        frame = _named_by_terms(frame | {"symbol": names}, cells, reading)
    return _dated(in_dollars(frame, "ask"), cells.behind(frame), reading)


def side_by_side(cells: Cells, reading: Reading) -> Frame:
    """Each side's symbol stands under Calls or Puts, with its quote to the right. The title has the time and price."""
    words = [word(name) for name in cells.header]
    starts = sorted([words.index("calls"), words.index("puts")])
    sides = []
    for start, end in zip(starts, [starts[1], len(words)], strict=True):
        names = ["symbol", *(re.sub(r"^(calls|puts)|1$", "", name) for name in words[start + 1 : end])]
        places = find_fields("option_quotes", names)
        if not {"bid", "ask"} <= places.keys():
            raise InputError(f"{cells.label}: the {words[start]} lack Bid or Ask. Download the chain again.")
        side = under(cells, [start + place for place in places.values()], list(places))
        frame = named_columns(side, reading)
        frame.pop("strike", None)
        sides.append(filtered(frame, frame["symbol"].is_valid()))
    frame = stack(sides)
    prices = [row[1].removeprefix("Last:").strip() for row in cells.title]
    if price := next(filter(is_number, prices), None):
        frame["underlying_price"] = pa.repeat(price, len(frame["symbol"]))
    return _dated(frame, cells, reading)


def _named_by_terms(frame: Frame, cells: Cells, reading: Reading) -> Frame:
    """Each ticker beside an expiry, type and strike as an option. A row that lacks one of them is set aside."""
    names = convert(Column("symbol", "symbol"), frame["symbol"], cells, reading)[0]
    is_ticker = map_distinct(names, lambda name: not option_root(name), pa.bool_()).fill_null(False)
    given = {column: frame.get(column.name, pa.nulls(len(cells), pa.string())) for column in _TERMS}
    terms = {column.name: convert(column, given[column], cells, reading)[0] for column in _TERMS}
    # A row that lacks more than one is not an option's, such as the stock's own.
    lacking = sum(values.is_null().to_numpy(False).astype(int) for values in terms.values())
    has_no_strike = pc.equal(terms["strike"], 0).fill_null(False).to_numpy(False)
    is_sound = (lacking != 1) | ~is_ticker.to_numpy(False) | has_no_strike
    for place in np.flatnonzero(~is_sound).tolist():
        column = next(column for column in _TERMS if not terms[column.name][place].is_valid)
        cell = given[column][place].as_py()
        # A blank is a quote that is missing, and anything else a fault.
        reading.skip(cells, place, explain(column, cell), None if cell is None else names[place].as_py())

    # A vendor's day has a million options, but few expiries of each ticker, and few strikes.
    series = pc.binary_join_element_wise(terms["expiry"].cast(pa.string()), terms["option_type"], names, " ")
    starts = map_distinct(series, _start_of_symbol, pa.string())
    ends = map_distinct(
        terms["strike"], lambda strike: osi("", date.max, "C", strike)[-8:] if strike else None, pa.string()
    )
    options = pc.if_else(is_ticker, pc.binary_join_element_wise(starts, ends, ""), None)
    frame = frame | {"symbol": pc.coalesce(options, names, frame["symbol"].cast(pa.string()))}
    return frame if is_sound.all() else filtered(frame, is_sound)


def _start_of_symbol(series: str) -> str:
    day, option_type, name = series.split(" ", 2)
    expiry = date.fromisoformat(day)
    return osi(listed_root(name, expiry), expiry, option_type, 0)[:-8]


def _order_of_expiries(frame: Frame) -> str | None:
    """A symbol spells its expiry out, which shows how the file writes dates."""
    spelled = (
        pa.table({name: frame[name] for name in ("expiry", "symbol")}).group_by("expiry").aggregate([("symbol", "one")])
    )
    for written, symbol in zip(*spelled.to_pydict().values(), strict=True):
        expiry = option_expiry(canonical(str(symbol)))
        orders = [order for order in ("dmy", "mdy") if expiry and read_date(str(written), order) == expiry]
        if len(orders) == 1:
            return orders[0]
    return None


def _dated(frame: Frame, cells: Cells, reading: Reading) -> Frame:
    rows = len(frame["source_row"])
    if "date" in frame:
        return frame | {"date": read_trading_days(frame["date"], cells, reading)}
    # An unquoted stamp is cut in two at its comma.
    texts = [text for row in cells.title for text in (*row, ", ".join(row[:2]))]
    stamps = [re.sub(r"(?i)^(date|as of):? *", "", text) for text in texts if not is_number(text)]
    if stamp := next((stamp for stamp in stamps if read_date(stamp, "mdy")), None):
        return frame | {"date": pa.repeat(read_trading_days(pa.array([stamp]), cells, reading)[0], rows)}

    message = f"the chain has no date, so it is taken as of {reading.as_of or 'the date of the run'}."
    traded = read_date(str(pc.max(frame["last_trade"]).as_py()), "mdy") if "last_trade" in frame else None
    if traded and traded != reading.as_of:
        message += f" Its last trade was on {traded}."
    reading.note("undated_chain", cells.label, f"{message} If it is of another day, add a column date.", "warning")
    return frame | {"date": pa.repeat(pa.scalar(reading.as_of, pa.date32()), rows)} if reading.as_of else frame
