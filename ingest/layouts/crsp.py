"""CRSP's daily stock file, in its legacy and its current format. Its prices are as traded."""

from datetime import date, timedelta

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import Column
from tailhouse.ingest.files.cells import Cells, Frame, Row, map_distinct
from tailhouse.ingest.layouts.columns import mended, numbers_in, symbol_from_name, vendors_columns, vendors_fields
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import convert
from tailhouse.ingest.values.dates import business_day

_NAMES = {
    "close": "PRC DlyPrc DlyClose",
    "open": "OPENPRC DlyOpen",
    "volume": "VOL DlyVol",
    "permno": "PERMNO",
    "symbol": "TICKER",
    "share_class": "SHRCLS ShareClass",
    "total_return": "RET DlyRet",
    "price_factor": "CFACPR DlyCumFacPr",
}
# A security keeps its PERMNO when its ticker changes, and a ticker may pass to another or be shared by two classes.
_SYMBOLS = """
with latest as (
    select
        permno,
        max(day) filter (ticker is not null) as last_day,
        arg_max(ticker, day) as ticker,
        arg_max_null(share_class, day) as share_class
    from given group by all
),
classed as (
    select
        *,
        if(count(*) over (partition by ticker, last_day) > 1, concat_ws('-', ticker, share_class), ticker) as name
    from latest
)
select
    permno,
    case
        when ticker is null then permno
        when count(*) over (partition by name order by last_day desc) = 1 then name
        else name || '#' || permno
    end as symbol
from classed
"""
# What the total return has beyond the change of price and the split is a dividend, unless it is only rounding.
# Without a price factor, a step of a fifth or more is a split.
_ACTIONS = """
with steps as (
    select
        *,
        lag(close) over days as previous,
        lag(price_factor) over days / price_factor as stated,
        if(lag(day) over days = day_before and total_return > -1, (1 + total_return) * previous / close, null) as step
    from given
    where close > 0 and day is not null
    window days as (partition by permno order by day, place)
),
actions as (
    select
        place,
        case
            when stated > 0 and isfinite(stated) then stated
            when step not between 1 / 1.2 and 1.2 then round(step, 4)
            else 1
        end as split,
        (step / split - 1) * close as paid,
        if(paid > greatest(0.009, 1e-4 * close), round(paid, 3), null) as dividend
    from steps
)
select symbols.symbol, actions.split, actions.dividend
from given left join actions using (place) left join symbols using (permno)
order by given.place
"""


def is_crsp(header: Row) -> bool:
    """PRC by itself might be a ticker."""
    fields = vendors_fields(_NAMES, header).keys()
    return "close" in fields and len(fields - {"volume"}) > 1 and "date" in find_fields("prices", header)


def daily(cells: Cells, reading: Reading) -> Frame:
    """A negative price is the midpoint of a day without trades, and zero is no price."""
    frame = vendors_columns(_NAMES, cells, reading)
    for name in {"close", "open"} & frame.keys():
        frame[name] = mended(frame[name], lambda x: pc.if_else(pc.equal(x, 0), None, pc.abs(x)), cells, reading)
    if "symbol" not in frame and ("permno" not in frame or len(frame["permno"].unique()) == 1):
        frame["symbol"] = symbol_from_name(cells, reading)
    days = convert(Column("date", "date"), frame["date"], cells, reading)[0]
    texts = {
        name: frame[field].cast(pa.string()) if field in frame else pa.nulls(len(cells), pa.string())
        for name, field in [("ticker", "symbol"), ("share_class", "share_class"), ("permno", "permno")]
    }
    given = {
        **texts,
        **{name: numbers_in(frame, name, cells, reading) for name in ("close", "total_return", "price_factor")},
        "permno": pc.coalesce(texts["permno"], texts["ticker"]),
        "place": pa.array(range(len(cells)), pa.int64()),
        "day": days,
        "day_before": map_distinct(days, _day_before, pa.date32()),
    }
    with duckdb.connect() as connection:
        connection.register("given", pa.table(given))
        connection.execute(f"create table symbols as {_SYMBOLS}")
        found = connection.execute(_ACTIONS).to_arrow_table()
        renamed = connection.execute(
            "select distinct ticker || ' as ' || symbol from given join symbols using (permno) "
            "where ticker <> symbol order by 1 limit 10"
        ).fetchall()
    if renamed:
        names = ", ".join(text for (text,) in renamed)
        reading.note("renamed_ticker", cells.label, f"each PERMNO has one symbol, so some were renamed: {names}.")
    if not {"total_return", "price_factor"} & frame.keys():
        message = "it lacks RET and CFACPR, so a split will be taken for a return. Add both, or give corporate_actions."
        reading.note("raw_closes", cells.label, message, "warning")
    return frame | {name: found[name].combine_chunks() for name in found.column_names}


def _day_before(day: date) -> date | None:
    return business_day(day - timedelta(1)) if day.year > 1900 else None
