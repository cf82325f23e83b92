"""Rolling strategies: each margined day opens its own options, and later days value those very contracts.

A day holds only the options that it opens or closes, so its work does not grow with the length of the backtest.
"""

import re
from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import special

from tailhouse.backtest.batch import DAY, Batch
from tailhouse.udfs.market.calendar import business_days

Row = dict[str, Any]

_OPENED = pa.schema(
    {"date": pa.date32(), "number": pa.int64(), "leg": pa.int64(), "expiry": pa.date32()}
    | dict.fromkeys(("account", "symbol", "role", "kind", "underlying", "gap"), pa.string())
    | dict.fromkeys(("quantity", "multiplier"), pa.float64())
)
LEGS = """
create table legs as
select row_number() over (order by source_file, source_row) as leg, *
from tailhouse.input.strategies
where quantity <> 0
"""
TO_OPEN = """
select book.date, book.number, book.quantity, book.price as close, legs.* exclude (quantity)
from book inner join legs using (leg)
order by book.date, leg
"""
_VALUES = """
select symbol, underlying, call_delta, delta * units as shares, multiplier, problem from {contract_values}, {settings}
"""
# Strikes to try, as ln(strike / close) over the root of years. They are dense enough for a volatility of 2% or 300%.
_LADDER = 0.02 * np.sinh(np.linspace(-6.5, 6.5, 41))
_UNITS = {"D": "days", "W": "weeks", "M": "months", "Y": "years"}


def open_legs(batch: Batch, given: pa.Table) -> pa.Table:
    """The options of the batch's days and their hedges, as rows of the book.

    It leaves the batch holding each option on its own day and the next two, ready to be asked for their prices.
    """
    days = {day for (day,) in batch.rows(f"select {DAY} from _days")}
    legs = [leg | {"expiry": _expiry(leg["date"], leg["tenor"])} for leg in given.to_pylist() if leg["date"] in days]
    for leg, strike in zip(legs, _strikes(batch, legs), strict=True):
        leg["symbol"] = _symbol(leg, leg["option_type"], strike)
    held = {(day, leg["symbol"]) for leg in legs for day in _days_held(leg) if leg["symbol"] and day in days}
    values = _values(batch, held)
    return pa.Table.from_pylist(
        [row for leg in legs for row in _holdings(leg, values.get((leg["date"], leg["symbol"])))], _OPENED
    )


def enter(connection: duckdb.DuckDBPyConnection, opened: list[pa.Table]) -> None:
    """Put them in the book, in place of their legs. On any other day a leg stays, so that its profit is unknown."""
    connection.register("opened", pa.concat_tables([_OPENED.empty_table(), *opened]))
    connection.execute("delete from book where leg is not null and date in (select date from opened)")
    connection.execute("insert into book by name from opened")


def _expiry(day: date, tenor: str) -> date:
    """The last business day within the tenor, and no sooner than the next one."""
    end = (day + pd.DateOffset(**{_UNITS[tenor[-1]]: int(tenor[:-1])})).date()
    later = business_days(day + timedelta(1), end + timedelta(10))
    return max((one for one in later if one <= end), default=later[0])


def _days_held(leg: Row) -> list[date]:
    return business_days(leg["date"], leg["expiry"])[:3]


def _symbol(leg: Row, option_type: str, strike: float | None) -> str | None:
    """In OSI form, so that it has the terms of its underlying's listed options. None where that form cannot say it."""
    symbol = f"{leg['underlying'].replace('-', '')}{leg['expiry']:%y%m%d}{option_type}{round(1000 * (strike or 0)):08d}"
    is_sound = re.fullmatch(r"[A-Z][A-Z0-9]*\d{6}[CP](?!0{8})\d{8}", symbol) and 2000 <= leg["expiry"].year < 2100
    return symbol if is_sound else None


def _strikes(batch: Batch, legs: list[Row]) -> list[float | None]:
    """A delta is N(d1) for a call and 1 - N(d1) for a put. It is read off the model's own, for a ladder of calls."""
    ladders: dict[tuple[date, str, date], dict[str, float]] = defaultdict(dict)
    for leg in legs:
        if leg["delta"] is not None and leg["close"] and (key := _chain(leg)) not in ladders:
            strikes = leg["close"] * np.exp(_LADDER * np.sqrt((leg["expiry"] - leg["date"]).days / 365))
            ladders[key] = {symbol: strike for strike in strikes.round(3) if (symbol := _symbol(leg, "C", strike))}
    tried = {(day, symbol) for (day, _, _), ladder in ladders.items() for symbol in ladder}
    values = _values(batch, tried) if tried else {}

    def strike_of(leg: Row) -> float | None:
        if leg["delta"] is None:
            return float(leg["moneyness"] * (leg["close"] or 0))
        rungs = [(strike, values[leg["date"], symbol]["call_delta"]) for symbol, strike in ladders[_chain(leg)].items()]
        strikes, deltas = np.array([rung for rung in rungs if 0 < (rung[1] or 0) < 1]).reshape(-1, 2).T
        wanted = leg["delta"] if leg["option_type"] == "C" else 1 - abs(leg["delta"])
        if not len(deltas) or not deltas.min() <= wanted <= deltas[0]:
            return None
        # Under one volatility d1 is linear in the log of the strike.
        scores = -special.ndtri(np.minimum.accumulate(deltas))
        return float(np.exp(np.interp(-special.ndtri(wanted), scores, np.log(strikes))))

    return [strike_of(leg) for leg in legs]


def _chain(leg: Row) -> tuple[date, str, date]:
    return leg["date"], leg["underlying"], leg["expiry"]


def _values(batch: Batch, held: set[tuple[date, str]]) -> dict[tuple[date, str], Row]:
    """Makes the batch hold one of each, on its day."""
    schema = pa.schema({DAY: pa.date32(), "symbol": pa.string()})
    batch.connection.register("held", pa.Table.from_pylist([{DAY: day, "symbol": one} for day, one in held], schema))
    batch.replace(
        "stg_positions",
        f"select {DAY}, '' as account, symbol, 'position' as role, 1.0::double as quantity, 'strategies' as place "
        "from held order by all",
    )
    return {(row[DAY], row["symbol"]): row for row in batch.query(_VALUES).to_pylist()}


def _holdings(leg: Row, value: Row | None) -> list[Row]:
    """An option that cannot be opened gets a symbol that nothing prices, and so leaves its account without a margin."""
    option = leg | {"role": "position", "kind": "option", "multiplier": value and value["multiplier"]}
    # An option on VIX is one on a future, which has neither the index's moneyness nor its hedge.
    if value and value["underlying"] != leg["underlying"]:
        value = {"problem": f"Its options are on {value['underlying']}. List such options in positions."}
    if value is None or value["problem"]:
        cause = (value and value["problem"]) or (
            "That takes a stock, fund or index with a current price, an expiry since 2000 and a strike under 100,000."
        )
        gap = f"{leg['source_file']}, row {leg['source_row']}: no option on {leg['underlying']} can be opened. {cause}"
        return [option | {"symbol": f"{leg['underlying']}#{leg['leg']}", "expiry": None, "gap": gap}]
    if leg["hedged"] != "yes":
        return [option]
    shares = {"kind": "share", "symbol": leg["underlying"], "expiry": None, "multiplier": 1}
    return [option, option | shares | {"quantity": -leg["quantity"] * value["shares"]}]
