"""A simulated Treasury curve, and made-up bonds."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from tailhouse.ingest.demo import history
from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.market.nelson_siegel import loadings

_TENORS = {"3M": 0.25, "1Y": 1, "2Y": 2, "5Y": 5, "10Y": 10, "30Y": 30}

BILL, NOTE, BOND, STRIP = "912DEMO01", "912DEMO02", "912DEMO03", "912DEMO04"
TERMS = (
    (BILL, 0, date(2025, 3, 20), date(2025, 9, 18)),
    (NOTE, 4, date(2024, 6, 30), date(2027, 6, 30)),
    (BOND, 4.5, date(2024, 11, 15), date(2054, 11, 15)),
    (STRIP, 0, date(2020, 2, 15), date(2035, 2, 15)),
)
CLEAN_PRICES = {BILL: 99.05, NOTE: 99.75}


def par_yields(random: np.random.Generator, days: Sequence[date], market: Floats) -> Iterator[tuple[date, str, float]]:
    """Yields that fall a little with the stock market, and move least at the short end."""
    level, slope, curvature = (history.clustered_returns(random, len(days), vol)[0] for vol in (0.008, 0.004, 0.015))
    level += 0.01 * market
    paths = np.cumsum([level, slope - 0.8 * level, curvature], axis=1)
    factors = 0.7 * (paths - paths[:, -1:]) + np.array([[0.047], [-0.004], [-0.012]])
    for day, row in zip(days, factors.T @ loadings(np.array(list(_TENORS.values())), 0.73), strict=True):
        for tenor, rate in zip(_TENORS, row, strict=True):
            yield day, tenor, round(100 * rate, 2)
