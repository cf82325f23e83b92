"""Exotic options at one volatility, which is how a stored run of format 1 priced them. No new run does."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.scenarios.pivots import PivotShocks, nearest_pivot
from tailhouse.udfs.scenarios.volatility import SurfaceShocks


@dataclass
class OneVolatility:
    in_each_scenario: Floats

    def vols(self, years: float, strikes: Floats, forwards: Floats) -> Floats:
        return self.in_each_scenario

    def forward_vols(self, start: float, end: float, log_moneyness: Floats) -> Floats:
        return self.in_each_scenario


def shocked_volatility(vol: float, years: float, elapsed: float, shocks: SurfaceShocks | PivotShocks) -> OneVolatility:
    """It takes the expiry's at-the-money shock."""
    if years <= elapsed:
        return OneVolatility(np.array([vol]))
    if isinstance(shocks, PivotShocks):
        return OneVolatility(shocks.vols(vol, nearest_pivot(years, vol**2 * years / 2, vol), years, vol))
    return OneVolatility(vol * shocks.atm_ratio(years - elapsed))
