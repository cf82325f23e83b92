"""Option chains of data vendors: Cboe DataShop, OptionMetrics, and those with a call and a put in each row."""

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row
from tailhouse.ingest.layouts.chains import as_quotes
from tailhouse.ingest.layouts.columns import (
    filtered,
    mended,
    numbers_in,
    stack,
    symbol_from_name,
    vendors_columns,
    vendors_fields,
)
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.expiries import WEEKLY_ROOTS

_DATASHOP = {"low": "underlying_bid_eod underlying_bid_1545", "high": "underlying_ask_eod underlying_ask_1545"}
_OPTIONMETRICS = {
    "own_symbol": "symbol",
    "thousandths": "strike_price",
    "is_morning": "am_settlement",
    "special": "ss_flag",
}
_OF_A_SIDE = {
    "bid": "bid bid_px bid_price",
    "ask": "ask ask_px ask_price",
    "volume": "volume volu",
    "open_interest": "open_interest oi",
    "contract": "opra symbol",
}
# As in cBidPx, [P_BID] and Call Bid.
_PAIRED = {
    f"{side} {field}": " ".join(f"{prefix}_{name}" for name in names.split() for prefix in (side, side[0]))
    for side in ("call", "put")
    for field, names in _OF_A_SIDE.items()
}


def datashop(cells: Cells, reading: Reading) -> Frame:
    """Without a licence for an index, its bid and ask are zero."""
    frame = vendors_columns(_DATASHOP, cells, reading)
    low, high = (numbers_in(frame, name, cells, reading) for name in _DATASHOP)
    frame["underlying_price"] = pc.if_else(pc.greater(low, 0), pc.divide(pc.add(low, high), 2), None)
    return as_quotes(frame, cells, reading)


def optionmetrics(cells: Cells, reading: Reading) -> Frame:
    """Strikes are in thousandths, in the symbol too, which is why only its root is read."""
    frame = vendors_columns(_OPTIONMETRICS, cells, reading)
    if "thousandths" in frame:
        strikes = numbers_in(frame, "thousandths", cells, reading).drop_null().unique().to_pylist()
        if "strike" not in frame and sum(strike >= 500 and strike % 10 == 0 for strike in strikes) < 0.9 * len(strikes):
            raise InputError(
                f"{cells.label}: OptionMetrics gives strike_price in thousandths, and these look like dollars. "
                "If they are, name the column strike."
            )
        frame.setdefault("strike", mended(frame["thousandths"], lambda x: pc.divide(x, 1000), cells, reading))

    roots = pa.nulls(len(cells), pa.string())
    if "own_symbol" in frame:
        parts = pc.extract_regex(frame["own_symbol"].cast(pa.string()), r"^(?P<root>[A-Z][A-Z0-9]*?) *\d{6}[CP]\d+$")
        roots = pc.struct_field(parts, "root")
    is_unnamed = roots.is_null()
    if roots.null_count:
        tickers = (frame["symbol"] if "symbol" in frame else symbol_from_name(cells, reading)).cast(pa.string())
        is_evening = pc.equal(numbers_in(frame, "is_morning", cells, reading), 0).fill_null(False)
        for index in ("SPX", "NDX", "RUT"):
            tickers = pc.if_else(pc.and_(is_evening, pc.equal(tickers, index)), WEEKLY_ROOTS[index], tickers)
        roots = pc.coalesce(roots, tickers)
    frame["symbol"] = roots

    # Under its ticker, an adjusted contract would pass for a standard one.
    is_special = pc.not_equal(frame.get("special", pa.repeat("0", len(cells))).cast(pa.string()), "0")
    is_adjusted = pc.and_(is_unnamed, is_special.fill_null(False))
    for place in pc.indices_nonzero(is_adjusted).to_pylist():
        reading.skip(cells, place, "an adjusted contract whose root is not given")
    return _quotes_among(frame, pc.invert(is_adjusted), cells, reading)


def has_pairs(header: Row) -> bool:
    is_quoted = vendors_fields(_PAIRED, header).keys() >= {"call bid", "call ask", "put bid", "put ask"}
    return is_quoted and "option_type" not in find_fields("option_quotes", header)


def paired(cells: Cells, reading: Reading) -> Frame:
    """A row has a strike's call and put. A side that is blank is not listed."""
    # ORATS fills spot_px for indices only, whose stkPx is each expiry's forward.
    frame = vendors_columns(_PAIRED | {"spot": "spot_px"}, cells, reading)
    if "spot" in frame:
        prices = (numbers_in(frame, name, cells, reading) for name in ("spot", "underlying_price"))
        frame["underlying_price"] = pc.coalesce(*prices)
    sides = []
    for side in ("call", "put"):
        own = {name.removeprefix(f"{side} "): column for name, column in frame.items()}
        own = {name: column for name, column in own.items() if name not in _PAIRED}
        own["option_type"] = pa.repeat(side, len(cells))
        sides.append(_quotes_among(own, pc.or_(own["bid"].is_valid(), own["ask"].is_valid()), cells, reading))
    return stack(sides)


def _quotes_among(frame: Frame, is_kept: pa.Array, cells: Cells, reading: Reading) -> Frame:
    return as_quotes(filtered(frame, is_kept), cells.take(pc.indices_nonzero(is_kept).to_numpy()), reading)
