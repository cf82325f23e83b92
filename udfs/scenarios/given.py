"""Volatility shocks that are given, not drawn. They have the same methods as the pivots' simulated ones."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR
from tailhouse.udfs.scenarios.volatility import MONTH
from tailhouse.udfs.surface.clock import Clock

_WEEK, _LEAST_VOL = 7 / DAYS_A_YEAR, 0.01


def vol_shock_weight(years: float, decay: float) -> float:
    """What a tenor takes of a one-month shock: (tenor / 30 days)^-decay, which stops growing at one week."""
    return float((max(years, _WEEK) / MONTH) ** -decay)


@dataclass
class GivenVols:
    """vol' = vol + w (scale vol + points), at each option's own strike. w is the `vol_shock_weight` of its tenor."""

    scale: Floats
    points: Floats
    decay: float
    elapsed: float
    clock: Clock

    def vols(self, vols: Floats | float, pivot: int, years: float, atm_vol: float) -> Floats:
        """For an expiry that is `years` from today. An event that has passed by then has left its volatility."""
        weight, clock = vol_shock_weight(years - self.elapsed, self.decay), Clock(events=self.clock.events)
        aged = clock.aged(np.ones(1), np.ones(1), years, atm_vol, self.elapsed) if self.elapsed else 1.0
        return _floored(vols * (aged * (1 + weight * self.scale)) + weight * self.points, vols)

    def forward_vols(self, vols: Floats, pivot: int, start: float, end: float) -> Floats:
        """Between two times, with the weight that makes those of both ends agree."""
        start, end = max(start - self.elapsed, 0.0), end - self.elapsed
        earlier, later = (years * vol_shock_weight(years, self.decay) for years in (start, end))
        weight = (later - earlier) / max(end - start, 1e-9)
        return _floored(vols + weight * (self.scale * vols + self.points), vols)


def _floored(shocked: Floats, vols: Floats | float) -> Floats:
    return np.maximum(shocked, np.minimum(vols, _LEAST_VOL))
