"""Writes the demo market's input files. Everything in them is simulated from one seed.

The companies are made up. The indices and SPY keep their real tickers, by which the method finds them.
"""

import csv
import math
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.demo import books, derivatives, history, treasuries
from tailhouse.ingest.demo.derivatives import Chain, implied_vols
from tailhouse.ingest.demo.history import Listing
from tailhouse.ingest.settings import FILE_NAME
from tailhouse.ingest.tables.discovery import SIMULATED_MARKER
from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.market.calendar import business_days

SEED = 7
AS_OF = date(2025, 6, 27)
RATE = 0.042
_QUARTER = 63

_NAMES = """ASPEN BALSA CACAO EBONY ELDER GORSE HAZEL HOLLY LARCH LILAC MAPLE MYRRH OLIVE PECAN ROWAN SUMAC THORN
THUJA TULIP YUCCA""".split()  # noqa: SIM905
_OPTIONABLE = (
    Listing("ALDER", 120, 0.9, 0.18, 9e8, dividend_yield=0.025),
    Listing("BIRCH", 62, 1.5, 0.38, 4e8),
    Listing("CEDAR", 210, 1.1, 0.2, 2e9, dividend_yield=0.012),
)
_NEW = Listing("SPROUT", 24, 1.4, 0.7, 3e7, days=60)
# It reports each quarter before the open, and next on the first day of the horizon. The jumps have a deviation of 5%.
_REPORTING, _REPORT_MOVE = "YUCCA", 0.05
_SPY = Listing("SPY", 598, 1.0, 0.003, 3e10, dividend_yield=0.013)
_INDICES = (Listing("SPX", 6000, 1.0, 0.002, 0), Listing("RUT", 2150, 1.15, 0.09, 0))
_CURVE = (("deposit", "ON", 4.14), ("deposit", "3M", 4.16), ("swap", "1Y", 4.23), ("swap", "5Y", 4.23))

Rows = list[tuple[Any, ...]]
# The header and the rows of each.
Tables = dict[str, tuple[str, Iterable[Sequence[Any]]]]


def write_market(folder: Path, for_backtests: bool = False) -> Path:
    """`for_backtests` leaves out of the book what could not have been margined on earlier days."""
    random = np.random.default_rng(SEED)
    days = business_days(AS_OF - timedelta(days=6 * 365), AS_OF)
    market, market_vols = history.clustered_returns(random, len(days), 0.18)
    vix = history.volatility_index(random, market, market_vols)
    stocks = [*_OPTIONABLE, *(_random_stock(random, name) for name in _NAMES)]

    prices: Rows = [(day, "VIX", round(level, 2), None) for day, level in zip(days, vix, strict=True)]
    prices += [(day, "VVIX", round(60 + 1.6 * level, 2), None) for day, level in zip(days, vix, strict=True)]
    actions: Rows = []
    listings = (*stocks, _NEW, _SPY, *_INDICES)
    returns = {listing: _add_history(random, listing, days, market, prices, actions) for listing in listings}
    _add_faults(days, prices, actions)
    quotes = [
        (AS_OF, *quote) for chain in _chains(vix[-1] / 100, actions) for quote in derivatives.quotes(chain, AS_OF, RATE)
    ]
    positions = books.positions(random, stocks, [quote[1] for quote in quotes if quote[2] > 0])
    positions = books.with_a_past(positions) if for_backtests else positions
    settlements = derivatives.futures(random, days, market, vix, 6000)
    future = next(row[3] for row in settlements if row[:3] == (AS_OF, "VX", books.VIX_AUGUST))
    vix_chain = Chain("VIX", future, 0.85, 1, (books.VIX_AUGUST,), False, dividend_yield=RATE, skew=0.5)
    quotes += [(AS_OF, *quote) for quote in derivatives.quotes(vix_chain, AS_OF, RATE)]
    pivots: Rows = []
    for stock in _OPTIONABLE[:2]:
        pivots += implied_vols(random, stock.symbol, days[-600:], returns[stock][-600:], 1.3 * stock.own_vol)
    # One crossed quote.
    quotes[20] = (*quotes[20][:2], quotes[20][3], quotes[20][2], 0)
    yields = list(treasuries.par_yields(random, days, market))
    pivots += implied_vols(random, "SPX", days[-600:], 3 * market[-600:], 0.0088 * vix[-1])
    prices += [(AS_OF, symbol, price, None) for symbol, price in treasuries.CLEAN_PRICES.items()]
    euro = history.closes(history.clustered_returns(random, len(days), 0.08)[0], 1.17, 0 * market)
    prices += [(day, "EURUSD", round(rate, 4), None) for day, rate in zip(days, euro, strict=True)]
    sessions = dict(zip(days, history.session_returns(random, returns[_SPY]), strict=True))
    prices = [(*row, round(row[2] / math.exp(sessions[row[0]]), 2) if row[1] == "SPY" else None) for row in prices]

    reports = [(day, _REPORTING, "earnings", "before_open") for day in (books.MONDAY, *days[-_QUARTER::-_QUARTER])]

    market_data: Tables = {
        "prices": ("date,symbol,close,volume,open", sorted(prices, key=lambda row: (row[1], row[0]))),
        "price_edits": ("date,symbol,action,close,reason", [(days[-40], "MAPLE", "drop", None, "in cents")]),
        "corporate_actions": ("ex_date,symbol,kind,amount", sorted(actions)),
        "events": ("date,symbol,kind,timing", sorted(reports)),
        "option_quotes": ("date,symbol,bid,ask,volume", quotes),
        "futures_prices": ("date,product,expiry,settle", settlements),
        "implied_vols": ("date,symbol,tenor,delta,vol", pivots),
        "treasury_yields": ("date,tenor,yield_pct", yields),
        "rates": ("date,kind,tenor,rate_pct", [(AS_OF, *point) for point in _CURVE]),
    }
    for table, (header, rows) in (market_data | _tables_of_the_book(positions)).items():
        with (folder / f"{table}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
    (folder / FILE_NAME).write_text(f"as_of = {AS_OF}\n")
    (folder / SIMULATED_MARKER).write_text(
        "This market is simulated. No price, company or account in it is real.\n"
        "Delete this file when you put your own data here.\n"
    )
    return folder


def _tables_of_the_book(positions: list[books.Position]) -> Tables:
    holders = {row[0] for row in positions}
    sectors = [(symbol, None, sector) for symbol, sector in books.SECTORS.items()]
    tables: Tables = {
        "positions": ("account,symbol,quantity,role", positions),
        "accounts": ("account,member,tier", [row for row in books.ACCOUNTS if row[0] in holders]),
        "add_ons": ("account,name,amount,percent", [("ONE_STOCK", "watch level", None, 10)]),
        "limits": ("account,member,measure,minimum,maximum", books.LIMITS),
        "securities": ("symbol,haircut_pct,sector", [*sectors, ("GORSE", 30, None)]),
        "products": ("root,kind,underlying,multiplier,deliverable_shares,deliverable_cash", books.PRODUCTS),
        "treasuries": ("symbol,coupon_pct,issued,maturity", treasuries.TERMS),
    }
    for table, rows in {"contracts": books.CONTRACTS, "stress_scenarios": books.STRESSES}.items():
        names = [column.name for column in TABLES[table].columns]
        tables[table] = (",".join(names), [list(map(row.get, names)) for row in rows])
    return tables


def _random_stock(random: np.random.Generator, name: str) -> Listing:
    price, beta, own_vol, log_volume = random.uniform([20, 0.6, 0.14, 7], [300, 1.4, 0.3, 9.3])
    return Listing(name, round(price, 2), beta, own_vol, 10**log_volume, float(random.choice([0, 0.015, 0.03])))


def _add_history(
    random: np.random.Generator, listing: Listing, days: list[date], market: Floats, prices: Rows, actions: Rows
) -> Floats:
    """Returns the total returns behind the rows that it adds."""
    returns = listing.beta * market + history.clustered_returns(random, len(days), listing.own_vol)[0]
    if listing.symbol == _REPORTING:
        reports = returns[-_QUARTER::-_QUARTER]
        reports += np.random.default_rng([SEED, 1]).normal(0, _REPORT_MOVE, len(reports))
    # The next dividend is a few weeks off.
    payouts = np.zeros(len(days))
    payouts[-_QUARTER + 10 :: -_QUARTER] = listing.dividend_yield / 4
    closes = history.closes(returns, listing.price, payouts)
    volumes = listing.dollar_volume / closes * random.lognormal(0, 0.3, len(days))
    for n in range(len(days) - (listing.days or len(days)), len(days)):
        prices.append((days[n], listing.symbol, round(closes[n], 2), round(volumes[n]) or None))
        if payouts[n]:
            actions.append((days[n], listing.symbol, "dividend", round(payouts[n] * closes[n], 2)))
    if listing.dividend_yield:
        actions.append((actions[-1][0] + timedelta(weeks=13), *actions[-1][1:]))
    return returns


def _add_faults(days: list[date], prices: Rows, actions: Rows) -> None:
    """A split that is recorded, a price in cents that an edit drops, a gap, and two rows that disagree."""
    actions.append((days[-300], "LARCH", "split", 2))
    for n, (day, symbol, close, volume) in enumerate(prices):
        if symbol == "LARCH" and day < days[-300]:
            prices[n] = (day, symbol, 2 * close, volume // 2)
        if symbol == "MAPLE" and day == days[-40]:
            prices[n] = (day, symbol, round(100 * close), volume)
    for n, (day, symbol, *_) in enumerate(actions):
        if symbol == "LARCH" and day < days[-300]:
            actions[n] = (*actions[n][:3], 2 * actions[n][3])
    prices[:] = [row for row in prices if not (row[1] == "HAZEL" and days[-90] <= row[0] <= days[-88])]
    prices.append((days[-200], "OLIVE", 1.0, None))


def _chains(vix: float, actions: Rows) -> list[Chain]:
    months, index_vol = (books.JULY, books.SEPTEMBER, books.DECEMBER), 0.88 * vix
    listed = [Chain("SPX", 6000, index_vol, 50, months, False, dividend_yield=0.013, skew=-0.75)]
    for listing in (*_OPTIONABLE, _SPY):
        paid = [(day, amount) for day, symbol, kind, amount in actions if symbol == listing.symbol and day > AS_OF]
        paid += [(day + timedelta(weeks=13), amount) for day, amount in paid]
        vol = math.hypot(listing.beta * index_vol, listing.own_vol)
        step, skew = (10, -0.75) if listing is _SPY else (2.5 if listing.price < 150 else 5, -0.35)
        listed.append(
            Chain(listing.symbol, listing.price, vol, step, (books.MONDAY, *months[:2]), True, paid, skew=skew)
        )
    return listed
