"""The demo's made-up accounts, limits and stress scenarios. Each shows one thing about the method."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from tailhouse.ingest.demo import treasuries
from tailhouse.ingest.demo.history import Listing
from tailhouse.ingest.values.symbols import osi

MONDAY, JULY, SEPTEMBER, DECEMBER = date(2025, 6, 30), date(2025, 7, 18), date(2025, 9, 19), date(2025, 12, 19)
VIX_AUGUST = date(2025, 8, 20)

# Account, symbol, quantity and role.
Position = tuple[str, str, int, str]

_MONTH_ENDS = "2025-04-30 2025-05-30 2025-06-30 2025-07-31 2025-08-29 2025-09-19"


def _contract(symbol: str, kind: str, underlying: str, expiry: date, **terms: object) -> dict[str, object]:
    return {"symbol": symbol, "kind": kind, "underlying": underlying, "expiry": expiry, **terms}


_CALL, _PUT = {"option_type": "C"}, {"option_type": "P"}
CONTRACTS = (
    _contract("CRUDE_PUT", "futures_option", "CLV25", date(2025, 9, 17), **_PUT, strike=62, exercise="american"),
    _contract("SP_CALL", "futures_option", "ESU25", SEPTEMBER, **_CALL, strike=6200, exercise="european"),
    _contract("VARIANCE_DEC", "variance_future", "SPX", DECEMBER, multiplier=1, start=date(2025, 3, 21)),
    _contract("CEDAR_FLEX", "flex", "CEDAR", date(2025, 8, 27), **_PUT, strike=203.5, exercise="american"),
    _contract("SPX_ASIAN", "asian", "SPX", SEPTEMBER, **_CALL, strike=6000, fixings=_MONTH_ENDS),
    _contract(
        "SPX_CLIQUET", "cliquet", "SPX", SEPTEMBER, multiplier=100_000, fixings=_MONTH_ENDS, floor_pct=0, cap_pct=3
    ),
    _contract("SPX_LATER", "forward_start", "SPX", DECEMBER, **_PUT, strike_pct=95, start=SEPTEMBER),
    _contract("SPX_BINARY", "binary", "SPX", JULY, **_CALL, strike=6100),
    _contract(
        "EURO_CALL", "currency", "EURUSD", SEPTEMBER, **_CALL, strike=1.18, multiplier=10_000, foreign_rate_pct=2
    ),
)
# As if BIRCH had paid a special dividend of $2.50.
PRODUCTS = (("BIRCH1", "option", "BIRCH", 100, 100, 250),)

ACCOUNTS = (
    ("LONG_STOCKS", "ASH", "customer"),
    ("LONG_SHORT", "ASH", "customer"),
    ("ONE_STOCK", "ASH", "customer"),
    ("NEW_LISTING", "ASH", "customer"),
    ("COVERED_CALLS", "ASH", "firm"),
    ("PUT_WRITER", "BEECH", "customer"),
    ("COLLAR", "BEECH", "customer"),
    ("EXPIRING", "BEECH", "firm"),
    ("VOLATILITY", "BEECH", "firm"),
    ("FUTURES", "BEECH", "firm"),
    ("EXOTICS", "BEECH", "firm"),
    ("TREASURIES", "ASH", "firm"),
    ("STOCK_LOAN", "ASH", "firm"),
    ("MARKET_MAKER", "BEECH", "market_maker"),
)
# Account, member, measure, minimum and maximum. The first is breached.
LIMITS = (
    ("ONE_STOCK", None, "delta", -2_000_000, 2_000_000),
    ("PUT_WRITER", None, "vega", -25_000, None),
    ("MARKET_MAKER", None, "excess", 100_000, None),
    (None, "ASH", "total", None, 2_000_000),
    (None, "BEECH", "worst_stress_loss", None, 10_000_000),
)
SECTORS = {"ALDER": "banks", "BIRCH": "banks", "CEDAR": "energy"}
STRESSES: tuple[dict[str, object], ...] = (
    {"scenario": "Bank run", "target": "banks", "price_pct": -30, "vol_pct": 80},
    {"scenario": "Bank run", "target": "SPX", "price_pct": -8},
    # The simulated market's worst week.
    {"scenario": "February 2025 again", "from": date(2025, 2, 21), "to": date(2025, 2, 28)},
    {"scenario": "Rates jump", "rate_bp": 150},
)


def positions(random: np.random.Generator, stocks: Sequence[Listing], quoted: Sequence[str]) -> list[Position]:
    held = [("LONG_STOCKS", stock.symbol, round(200_000 / stock.price)) for stock in stocks]
    held += [("LONG_SHORT", stock.symbol, (-1) ** n * round(200_000 / stock.price)) for n, stock in enumerate(stocks)]
    held += [
        ("ONE_STOCK", "BIRCH", 40_000),
        ("NEW_LISTING", "SPROUT", 20_000),
        ("COVERED_CALLS", "ALDER", 10_000),
        ("COVERED_CALLS", osi("ALDER", JULY, "C", 125), -100),
        ("PUT_WRITER", osi("SPX", SEPTEMBER, "P", 5600), -20),
        ("COLLAR", "SPY", 10_000),
        ("COLLAR", osi("SPX", SEPTEMBER, "P", 5800), 10),
        ("COLLAR", osi("SPX", SEPTEMBER, "C", 6200), -10),
        ("EXPIRING", osi("BIRCH", MONDAY, "P", 60), -200),
        ("VOLATILITY", "VXQ25", -50),
        ("VOLATILITY", osi("VIX", VIX_AUGUST, "C", 25), 200),
        ("VOLATILITY", "VARIANCE_DEC", 500),
        ("FUTURES", "CLQ25", 30),
        ("FUTURES", "CLU25", -30),
        ("FUTURES", "CRUDE_PUT", -10),
        ("FUTURES", "ESU25", 5),
        ("FUTURES", "SP_CALL", -5),
        ("EXOTICS", "CEDAR_FLEX", -50),
        ("EXOTICS", "SPX_ASIAN", -10),
        ("EXOTICS", "SPX_CLIQUET", 20),
        ("EXOTICS", "SPX_LATER", 10),
        ("EXOTICS", "SPX_BINARY", -500),
        ("EXOTICS", "EURO_CALL", 100),
        ("EXOTICS", osi("BIRCH1", JULY, "C", 65), 20),
        ("TREASURIES", treasuries.NOTE, 10_000_000),
        ("TREASURIES", treasuries.BOND, -3_000_000),
        ("TREASURIES", treasuries.STRIP, 2_000_000),
    ]
    for symbol in sorted(random.choice(quoted, 120, replace=False)):
        size = 5 if symbol.startswith("SPX") else 40
        held.append(("MARKET_MAKER", str(symbol), int(random.choice([-1, 1]) * random.integers(1, size))))
    pledged = [
        ("PUT_WRITER", "USD", 600_000),
        ("PUT_WRITER", "CEDAR", 2_000),
        ("PUT_WRITER", treasuries.BOND, 500_000),
        ("MARKET_MAKER", "USD", 5_000_000),
        ("EXOTICS", treasuries.BILL, 500_000),
        ("FUTURES", "USD", 250_000),
        ("STOCK_LOAN", "ELDER", 2_000),
        ("STOCK_LOAN", "GORSE", 1_000),
    ]
    roles = {"position": held, "collateral": pledged, "loan": [("STOCK_LOAN", "ELDER", -5_000)]}
    return [(*row, role) for role, rows in roles.items() for row in rows]


def with_a_past(book: Sequence[Position]) -> list[Position]:
    """A backtest has no margin for an account on any day before one of its holdings was first priced.

    The new stock, the variance future, the S&P 500 future and the futures under the options are months old at most.
    """
    return [
        row
        for row in book
        if row[0] not in ("NEW_LISTING", "VOLATILITY") and row[1] not in ("CRUDE_PUT", "ESU25", "SP_CALL")
    ]
