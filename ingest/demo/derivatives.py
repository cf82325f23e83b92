"""Simulated futures curves, implied volatility histories, and option chains quoted in cents."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tailhouse.ingest.demo import history
from tailhouse.ingest.values.expiries import third_friday
from tailhouse.ingest.values.symbols import osi
from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry
from tailhouse.udfs.pricing.vanilla import Option, price

Settlement = tuple[date, str, date, float]


def _curve(
    product: str, days: Sequence[date], expiries: Sequence[date], listed: int, price: Callable[[int, float], float]
) -> Iterator[Settlement]:
    """Each day's nearest contracts. `price` takes the day's number and the years to expiry."""
    for n, day in enumerate(days):
        for expiry in [expiry for expiry in expiries if expiry >= day][:listed]:
            yield day, product, expiry, round(price(n, (expiry - day).days / DAYS_A_YEAR), 2)


def futures(
    random: np.random.Generator, days: Sequence[date], market: Floats, vix: Floats, index: float
) -> list[Settlement]:
    """VIX futures that revert to a mean, crude in backwardation, and today's S&P 500 futures."""
    span = range(days[0].year, days[-1].year + 2)
    fridays = [third_friday(date(year, month, 1)) for year in span for month in range(1, 13)]
    crude = history.closes(0.3 * market + history.clustered_returns(random, len(days), 0.33)[0], 68, 0 * market)
    slope = np.convolve(random.standard_normal(len(days)), 0.01 * 0.98 ** np.arange(200))[: len(days)] - 0.05

    def volatility(n: int, years: float) -> float:
        return float(vix[n] + (1.05 * vix[-1] - vix[n]) * (1 - math.exp(-4 * years)))

    return [
        *_curve("VX", days[-600:], [day - timedelta(30) for day in fridays], 6, lambda n, t: volatility(n - 600, t)),
        *_curve("CL", days, [day + timedelta(4) for day in fridays], 4, lambda n, t: crude[n] * math.exp(slope[n] * t)),
        *_curve("ES", days[-1:], fridays[2::3], 2, lambda n, years: index * math.exp(0.029 * years)),
    ]


def implied_vols(
    random: np.random.Generator, symbol: str, days: Sequence[date], returns: Floats, today: float
) -> Iterator[tuple[date, str, str, float, float]]:
    """Nine pivots that rise when the stock falls, and move less at longer tenors."""
    level = np.convolve(0.03 * random.standard_t(5, len(days)) - 1.5 * returns, 0.96 ** np.arange(150))[: len(days)]
    for tenor, weight in (("1M", 1.0), ("3M", 0.65), ("1Y", 0.35)):
        for delta in (0.25, 0.5, 0.75):
            logs = weight * (level - level[-1] + 0.01 * random.standard_normal(len(days))) + 0.3 * (delta - 0.5)
            for day, vol in zip(days, today * np.exp(logs), strict=True):
                yield day, symbol, tenor, delta, round(vol, 4)


@dataclass(frozen=True)
class Chain:
    root: str
    spot: float
    atm_vol: float
    strike_step: float
    expiries: Sequence[date]
    is_american: bool = True
    dividends: Sequence[tuple[date, float]] = ()
    dividend_yield: float = 0.0
    skew: float = -0.35


def quotes(chain: Chain, as_of: date, rate: float) -> Iterator[tuple[str, float, float, int]]:
    """Symbol, bid, ask and volume of every series within three standard deviations of the money."""
    for expiry in chain.expiries:
        years = (expiry - as_of).days / DAYS_A_YEAR
        due = [((day - as_of).days - 1, amount) for day, amount in chain.dividends if as_of < day <= expiry]
        times, amounts = np.array(due, float).reshape(-1, 2).T
        terms = Expiry(years, rate, chain.dividend_yield, chain.is_american, times / DAYS_A_YEAR, amounts.copy())
        forward, deviation = terms.forward(chain.spot), chain.atm_vol * math.sqrt(years)
        step = chain.strike_step * (1 if years < 0.2 else 2)
        low, high = (round(forward * math.exp(n * deviation) / step) for n in (-3.5, 2.5))
        for strike in step * np.arange(max(low - 1, 1), high + 2):
            # The SSVI smile of Gatheral and Jacquier, which is free of arbitrage.
            x = 0.7 * math.log(strike / forward) / deviation
            vol = chain.atm_vol * math.sqrt((1 + chain.skew * x + math.sqrt(x * x + 2 * chain.skew * x + 1)) / 2)
            for option_type, sign in (("C", 1.0), ("P", -1.0)):
                value = price(Option(sign, float(strike), vol), terms, chain.spot)
                half = 0.01 + 0.01 * value
                bid, ask = max(math.floor(100 * (value - half)), 0) / 100, math.ceil(100 * (value + half)) / 100
                volume = round(3000 * math.exp(-x * x - 3 * years))
                yield osi(chain.root, expiry, option_type, strike), bid, ask, volume
