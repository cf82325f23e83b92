"""The scenarios of implied volatility pivots: 1 month, 3 months and 1 year, by call deltas of 0.25, 0.5 and 0.75."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows, Ints
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.copula.draws import Simulation, factor_normals
from tailhouse.udfs.picking import picked
from tailhouse.udfs.pricing.black import sensitivities
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR
from tailhouse.udfs.scenarios.returns import Marginal, returns_and_variances
from tailhouse.udfs.scenarios.volatility import MONTH, VolatilitySettings
from tailhouse.udfs.surface.clock import Clock

PIVOTS = 9


@dataclass
class PivotShocks:
    """An option's volatility moves by its nearest pivot's ratio. Below a month the shock grows as a power of tenor."""

    ratios: Callable[[int], Floats]
    elapsed: float
    clock: Clock
    settings: VolatilitySettings

    def vols(self, vols: Floats | float, pivot: int, years: float, atm_vol: float) -> Floats:
        """At the horizon, for an expiry that is `years` from today."""
        return self.shocked(vols, self.aged(pivot, years, atm_vol))

    def aged(self, pivot: int, years: float, atm_vol: float) -> Floats:
        """The expiry's ratio: the pivot's, to the power max(month / tenor, 1)^decay, and then aged by the clock."""
        tenor = max(self.clock.between(self.elapsed, years), self.settings.short_vol_days / DAYS_A_YEAR)
        ratios = self.ratios(pivot) ** max(MONTH / tenor, 1.0) ** self.settings.pivot_short_decay
        return self.clock.aged(ratios, self.ratios(pivot), years, atm_vol, self.elapsed)

    def forward_vols(self, vols: Floats, pivot: int, start: float, end: float) -> Floats:
        return self.shocked(vols, self.ratios(pivot))

    def shocked(self, vols: Floats | float, ratios: Floats) -> Floats:
        return np.maximum(vols * ratios, self.settings.min_pivot_vol)

    def chain_vols(self, vols: Floats, pivots: Ints, ratios: FloatRows, picks: IntRows) -> FloatRows:
        """The same for many options, each by its pivot's row of `ratios`."""
        return _shocked_rows(vols, pivots, ratios, picks, self.settings.min_pivot_vol)


@kernel
def _shocked_rows(vols: Floats, pivots: Ints, ratios: FloatRows, picks: IntRows, least: float) -> FloatRows:
    """max(vol * ratio, least), with a row for each option."""
    rows = np.empty((len(vols), picks.shape[1] if len(picks) else ratios.shape[1]))
    for option, vol in enumerate(vols):
        own = picked(ratios[pivots[option] : pivots[option] + 1], picks, option)[0]
        for n in range(len(own)):
            rows[option, n] = least if vol * own[n] < least else vol * own[n]
    return rows


def nearest_pivot(years: float, log_moneyness: float, vol: float) -> int:
    return int(nearest_pivots(years, np.array([log_moneyness]), np.array([vol]))[0])


def nearest_pivots(years: float, log_moneyness: Floats, vols: Floats) -> Ints:
    """The number of the pivot nearest to each option, in log tenor and in delta."""
    deltas = sensitivities(1.0, np.exp(log_moneyness), vols * math.sqrt(years))[0]
    return 3 * sum(years > math.sqrt(square) for square in (1 / 48, 1 / 4)) + np.searchsorted([0.375, 0.625], deltas)


def pivot_ratios(pivot: Marginal, simulation: Simulation) -> Floats:
    ratios: Floats = every_pivot_ratio([pivot], simulation)[0]
    return ratios


def every_pivot_ratio(pivots: list[Marginal], simulation: Simulation) -> FloatRows:
    """A row for each pivot, of its volatility at the horizon over today's: (1 + r1)(1 + r2), and never negative."""
    rows, normals = [], factor_normals([pivot.loading for pivot in pivots], simulation)
    for pivot, normal in zip(pivots, normals, strict=True):
        (first, _), (second, _) = returns_and_variances(pivot, normal, simulation)
        rows.append(np.maximum(1 + first, 0) * np.maximum(1 + second, 0))
    return np.array(rows)
