"""Simulated markets of any size for the benchmarks, as Parquet files. The seed fixes every number.

python benchmarks/markets.py desk DIR
"""

import sys
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.market.calendar import business_days
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.surface.quotes import Quotes

AS_OF, RATE = date(2024, 3, 12), 0.045
PRICE_DAYS = 2521
_STOCKS_A_FILE = 500


@dataclass(frozen=True)
class Size:
    """Each stock has a call and a put at each of `strikes` strikes, for each expiry. All are American and held."""

    stocks: int
    expiry_days: tuple[int, ...]
    strikes: int
    positions: int
    accounts: int
    pivot_days: int = 0

    @property
    def contracts(self) -> int:
        return 2 * self.stocks * self.strikes * len(self.expiry_days)

    @property
    def factors(self) -> int:
        return self.stocks * (10 if self.pivot_days else 1)


DESK = Size(500, (31, 94, 185, 367), 5, 200_000, 200)
BROKER = Size(500, (31, 94, 185, 367), 5, 400_000, 20_000)
CLEARING_HOUSE = Size(4000, (31, 66, 94, 185, 367), 25, 2_000_000, 500, pivot_days=521)


def write_market(folder: Path, size: Size, seed: int = 1) -> Path:
    random = np.random.default_rng(seed)
    days = business_days(AS_OF - timedelta(days=3700), AS_OF)[-PRICE_DAYS:]
    # No name starts with Z in the seeds, so each is taken for a stock.
    names = ["Z" + "".join(letters) for letters in product(ascii_uppercase, repeat=3)][: size.stocks]
    market, symbols = _garch_returns(random, 1)[:, 0], []
    for table in ("prices", "option_quotes", *["implied_vols"] * bool(size.pivot_days)):
        (folder / table).mkdir(parents=True)
    _write(folder / "prices/index.parquet", days, ["SPX"], close=_closes(0.01 * market[:, None], 5000.0))
    for start in range(0, size.stocks, _STOCKS_A_FILE):
        some, file = names[start : start + _STOCKS_A_FILE], f"{start}.parquet"
        betas, own = random.uniform(0.6, 1.5, len(some)), random.uniform(0.008, 0.025, len(some))
        returns = 0.01 * betas * market[:, None] + own * _garch_returns(random, len(some))
        closes, vols = _closes(returns, random.uniform(20, 400, len(some))), 1.1 * returns.std(axis=0) * 252**0.5
        _write(folder / "prices" / file, days, some, close=closes, volume=np.rint(2e8 / closes))
        quotes = pa.concat_tables(
            _chain(name, spot, vol, random.uniform(0, 0.03), size)
            for name, spot, vol in zip(some, closes[-1], vols, strict=True)
        )
        parquet.write_table(quotes, folder / "option_quotes" / file)
        symbols += quotes["symbol"].to_pylist()
        if size.pivot_days:
            _write_pivots(folder / "implied_vols", start, random, days[-size.pivot_days :], some, vols, returns)
    parquet.write_table(_positions(random, symbols + names, size), folder / "positions.parquet")
    (folder / "tailhouse.toml").write_text(f"flat_rate = {RATE}\n")
    return folder


def _garch_returns(random: np.random.Generator, series: int) -> Floats:
    """Days by series, with a variance of about 1."""
    returns, variance = random.standard_t(6, (PRICE_DAYS, series)) * (4 / 6) ** 0.5, np.ones(series)
    for day in returns:
        day *= np.sqrt(variance)
        variance = 0.04 + (0.03 + 0.08 * (day < 0)) * day**2 + 0.89 * variance
    return returns


def _closes(returns: Floats, last: Floats | float) -> Floats:
    logs = np.cumsum(returns - returns.mean(axis=0), axis=0)
    return np.round(last * np.exp(logs - logs[-1]), 4)


def _write(path: Path, days: list[date], names: list[str], **columns: Floats | pa.Scalar) -> None:
    """Each column is days by names, or one value."""
    count = len(days) * len(names)
    table = {
        "date": np.tile(np.array(days, "datetime64[D]"), len(names)),
        "symbol": pa.array(names).take(np.arange(count) // len(days)),
    }
    for name, values in columns.items():
        table[name] = values.T.ravel() if isinstance(values, np.ndarray) else pa.repeat(values, count)
    parquet.write_table(pa.table(table), path)


def _chain(name: str, spot: float, vol: float, dividend_yield: float, size: Size) -> pa.Table:
    """The yield is continuous, because the peer's engine takes no cash dividends."""
    symbols, prices, signs = [], [], np.repeat([1.0, -1.0], size.strikes)
    moneyness = np.tile(np.linspace(-1.5, 1.5, size.strikes), 2)
    for days in size.expiry_days:
        expiry = Expiry(days / 365, RATE, dividend_yield, True, np.empty(0), np.empty(0))
        strikes = np.round(spot * np.exp(moneyness * vol * expiry.years**0.5), 2)
        vols = vol * (1 - 0.06 * moneyness + 0.02 * moneyness**2)
        prices.append(sum(Quotes(signs, strikes, vols, vols).values(vols, expiry, spot)))
        head = f"{name}{AS_OF + timedelta(days):%y%m%d}"
        symbols += [f"{head}{'PC'[int(s > 0)]}{round(1000 * k):08d}" for s, k in zip(signs, strikes, strict=True)]
    middle = np.concatenate(prices)
    half = 0.01 + 0.005 * middle
    bid, ask = np.maximum(np.round(middle - half, 2), 0), np.round(middle + half, 2)
    dates, volumes = pa.repeat(AS_OF, len(bid)), np.full(len(bid), 2000)
    return pa.table({"date": dates, "symbol": symbols, "bid": bid, "ask": ask, "volume": volumes})


def _write_pivots(
    folder: Path,
    start: int,
    random: np.random.Generator,
    days: list[date],
    names: list[str],
    vols: Floats,
    returns: Floats,
) -> None:
    shape = (len(days), len(names))
    moves = -0.8 * returns[-len(days) :] + 0.02 * random.standard_t(5, shape)
    for (tenor, response), delta in product({"1M": 1.0, "3M": 0.7, "1Y": 0.4}.items(), (0.25, 0.5, 0.75)):
        logs = response * moves + 0.004 * random.standard_normal(shape)
        for day in range(1, len(days)):
            logs[day] += 0.98 * logs[day - 1]
        path, levels = folder / f"{start} {tenor} {delta}.parquet", vols * np.exp(logs - logs[-1])
        _write(path, days, names, tenor=pa.scalar(tenor), delta=pa.scalar(delta), vol=levels)


def _positions(random: np.random.Generator, symbols: list[str], size: Size) -> pa.Table:
    """Spread at random, so that every account holds most of the stocks: the slowest case."""
    held = np.arange(size.positions) % len(symbols)
    first, step = random.integers(size.accounts, size=len(symbols)), np.arange(size.positions) // len(symbols)
    # A prime stride, so that the holders of a symbol all differ.
    accounts = (first[held] + 7919 * step) % size.accounts
    quantities = random.choice([-1, 1], size.positions) * random.integers(1, 50, size.positions)
    return pa.table(
        {
            "account": pa.array([f"ACCOUNT_{n:04d}" for n in range(size.accounts)]).take(accounts),
            "symbol": pa.array(symbols).take(held),
            "quantity": quantities * np.where(held >= size.contracts, 100, 1),
        }
    )


if __name__ == "__main__":
    write_market(Path(sys.argv[2]), {"desk": DESK, "broker": BROKER, "clearing-house": CLEARING_HOUSE}[sys.argv[1]])
