"""A small simulated market that a test can bend before it is margined."""

import csv
import zlib
from datetime import date, timedelta
from functools import cache

import exchange_calendars
import numpy as np

from support import quantlib

AS_OF = date(2024, 3, 12)  # A Tuesday: the horizon is Thursday the 14th.
RATE = 0.04
DAYS = list(exchange_calendars.get_calendar("XNYS", start="2021-01-04", end=AS_OF).sessions.date)
_MARKET = np.random.default_rng(0).standard_t(6, len(DAYS)) * 0.009


def osi(root, days, option_type, strike):
    return f"{root}{AS_OF + timedelta(days):%y%m%d}{option_type}{round(strike * 1000):08d}"


@cache
def _value(sign, spot, strike, vol, days, american, dividends, borrow):
    return quantlib.option_of(sign, spot, strike, vol, days, RATE, borrow, dividends, american).NPV()


class Market:
    """Each table is a list of dicts in `tables`. `run` writes them as CSV and builds on them."""

    def __init__(self, folder, replay):
        self.folder, self.replay, self.tables = folder, replay, {"positions": [], "prices": []}

    def add(self, table, **row):
        self.tables.setdefault(table, []).append(row)

    def hold(self, account, symbol, quantity, role=None):
        self.add("positions", account=account, symbol=symbol, quantity=quantity, role=role)

    def stock(self, symbol, price=100.0, beta=1.0, own_vol=0.012, days=700, volume=None):
        """Returns its rows, oldest first, for the test to change in place."""
        returns = beta * _MARKET + own_vol * np.random.default_rng(zlib.crc32(symbol.encode())).standard_t(6, len(DAYS))
        logs = np.cumsum(returns)
        closes = price * np.exp(logs - logs[-1])
        rows = [
            {"date": day, "symbol": symbol, "close": float(close), "volume": volume}
            for day, close in zip(DAYS[-days:], closes[-days:], strict=True)
        ]
        self.tables["prices"] += rows
        return rows

    def forget(self, rows):
        self.tables["prices"] = [row for row in self.tables["prices"] if not any(row is gone for gone in rows)]

    def chain(
        self,
        root,
        days,
        strikes,
        spot=100.0,
        vol=0.25,
        half_spread=0.02,
        volume=None,
        *,
        american=True,
        dividends=(),
        borrow=0.0,
    ):
        """Quotes around QuantLib's prices. `vol` may be a function of the strike."""
        for strike in strikes:
            for option_type, sign in (("C", 1), ("P", -1)):
                sigma = vol(strike) if callable(vol) else vol
                value = _value(sign, spot, strike, sigma, days, american, tuple(dividends), borrow)
                bid, ask = max(value - half_spread, 0), value + half_spread
                symbol = osi(root, days, option_type, strike)
                self.add("option_quotes", date=AS_OF, symbol=symbol, bid=bid, ask=ask, volume=volume)

    def write(self):
        self.folder.mkdir(exist_ok=True)
        for name, rows in self.tables.items():
            with (self.folder / f"{name}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
        return self.folder

    def run(self, **settings):
        """Unless a test says otherwise, rates stand still, an index yields nothing, and an unquoted smile is flat."""
        if not self.tables["positions"]:
            self.hold("CASH", "USD", 1)
        usual = {"as_of": AS_OF, "flat_rate": RATE, "default_rate_vols_bp": (0, 0, 0), "default_index_yield": 0}
        return self.replay(self.write(), **usual | {"default_wings": False} | settings)
