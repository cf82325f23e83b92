"""The demo's made-up accounts. Each shows one thing about the method."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from tailhouse.ingest.demo.chains import osi
from tailhouse.ingest.demo.history import Listing

MONDAY, JULY, SEPTEMBER, DECEMBER = (
    date(2025, 6, 30),
    date(2025, 7, 18),
    date(2025, 9, 19),
    date(2025, 12, 19),
)

VIX_AUGUST = date(2025, 8, 20)

CONTRACTS = (
    ("CRUDE_PUT", "futures_option", "CLV25", date(2025, 9, 17), "P", 62, "american", None, None),
    ("SP_CALL", "futures_option", "ESU25", SEPTEMBER, "C", 6200, "european", None, None),
    ("VARIANCE_DEC", "variance_future", "SPX", DECEMBER, None, None, None, 1, date(2025, 3, 21)),
)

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
    ("MARKET_MAKER", "BEECH", "market_maker"),
)


def positions(
    random: np.random.Generator, stocks: Sequence[Listing], quoted: Sequence[str]
) -> list[tuple[str, str, int, str]]:
    """Account, symbol, quantity and role."""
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
    ]
    for symbol in sorted(random.choice(quoted, 120, replace=False)):
        size = 5 if symbol.startswith("SPX") else 40
        held.append(("MARKET_MAKER", str(symbol), int(random.choice([-1, 1]) * random.integers(1, size))))
    pledged = [
        ("PUT_WRITER", "USD", 600_000),
        ("PUT_WRITER", "CEDAR", 2_000),
        ("MARKET_MAKER", "USD", 5_000_000),
    ]
    return [(*row, "position") for row in held] + [(*row, "collateral") for row in pledged]
