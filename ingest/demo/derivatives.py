"""Simulated futures curves and implied volatility histories."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from tailhouse.ingest.demo import history
from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR

Settlement = tuple[date, str, date, float]


def third_friday(year: int, month: int) -> date:
    first = date(year + (month - 1) // 12, (month - 1) % 12 + 1, 15)
    return first + timedelta((4 - first.weekday()) % 7)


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
    fridays = [third_friday(days[0].year, month) for month in range(1, 12 * (days[-1].year - days[0].year + 2))]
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
