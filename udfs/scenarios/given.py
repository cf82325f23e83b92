"""Shocks that are given, not drawn. They answer the pricers as the simulated ones do."""

from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.market.nelson_siegel import loadings
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR
from tailhouse.udfs.scenarios.volatility import MONTH
from tailhouse.udfs.surface.clock import Clock

_WEEK, _LEAST_VOL, _MOST_VOL = 7 / DAYS_A_YEAR, 0.01, 8.0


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
    _steps: dict[float, tuple[Floats, Floats]] = field(default_factory=dict)

    def vols(self, vols: Floats | float, pivot: int, years: float, atm_vol: float) -> Floats:
        """For an expiry that is `years` from today. An event that has passed by then has left its volatility."""
        if years not in self._steps:
            weight = self._weight(years - self.elapsed)
            clock = Clock(events=self.clock.events)
            aged = clock.aged(np.ones(1), np.ones(1), years, atm_vol, self.elapsed) if self.elapsed else 1.0
            self._steps[years] = aged * (1 + weight * self.scale), weight * self.points
        ratios, points = self._steps[years]
        return _bounded(vols * ratios + points, vols)

    def forward_vols(self, vols: Floats, pivot: int, start: float, end: float) -> Floats:
        """Between two times, with the weight that makes those of both ends agree."""
        start, end = max(start - self.elapsed, 0.0), end - self.elapsed
        weight = (end * self._weight(end) - start * self._weight(start)) / max(end - start, 1e-9)
        return _bounded(vols + weight * (self.scale * vols + self.points), vols)

    def _weight(self, years: float) -> float:
        return vol_shock_weight(years, self.decay)


@dataclass
class GivenRates:
    """Changes in the curve's level, slope and curvature, with one column for each scenario."""

    moves: Floats
    decay: float

    def shift(self, years: float) -> Floats:
        shifts: Floats = (loadings(np.array([years]), self.decay) * self.moves).sum(axis=0)
        return shifts


def _bounded(shocked: Floats, vols: Floats | float) -> Floats:
    return np.minimum(np.maximum(shocked, np.minimum(vols, _LEAST_VOL)), np.maximum(vols, _MOST_VOL))
