"""One expiry's smile in every scenario.

vol' = k vol(m) + s w(tau') clip(m), at the standardised moneyness m = ln(K / F') / (ATM' sqrt(tau')).
"""

import math
from functools import cached_property

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows
from tailhouse.udfs.compiling.decorators import brief, inlined, kernel
from tailhouse.udfs.picking import EVERY_SCENARIO, picked
from tailhouse.udfs.scenarios.volatility import MONTH, SurfaceShocks
from tailhouse.udfs.surface.smile import Smile

# The smile is resampled at even steps of m / (|m| + _SQUASH), which are fine near the money and reach any m.
_POINTS, _SQUASH = 801, 4.0
_SQUASHED = np.linspace(-1, 1, _POINTS) * (1 - 1e-12)
_MONEYNESS = _SQUASH * _SQUASHED / (1 - np.abs(_SQUASHED))


def resampled_vols(smile: Smile, years: float, moneyness: Floats) -> Floats:
    """Today's volatilities as the scenarios read them, so that no shock is exactly no change."""
    return _resampled(smile.at(_MONEYNESS * smile.atm_vol * math.sqrt(years)), moneyness)


class ShockedSmile:
    """Today's smile for `years`, carried to the scenarios' `forwards` when `shocks.elapsed` has passed."""

    def __init__(self, smile: Smile, years: float, forward: float, forwards: Floats, shocks: SurfaceShocks) -> None:
        self.left = left = years - shocks.elapsed
        self._settings, self._forward, atm_vol = shocks.settings, forward, smile.atm_vol
        self._deviation = atm_vol * math.sqrt(years)
        self._table = smile.at(_MONEYNESS * self._deviation)
        tenor = shocks.clock.between(shocks.elapsed, years)
        ratios = shocks.atm_ratio(left, tenor)
        of_events = ratios if left > MONTH else shocks.month_ratio
        ratios = shocks.clock.aged(ratios, of_events, years, atm_vol, shocks.elapsed)
        self.atm_deviations = ratios * (atm_vol * math.sqrt(left))
        skews = shocks.skew * shocks.tenor_weight(left)
        self._series = np.array([np.log(forwards), 1 / self.atm_deviations, ratios, skews])

    def vols(self, strike: float, vol_today: float) -> Floats:
        vols: Floats = self.chain_vols(np.array([strike]), np.array([vol_today]), EVERY_SCENARIO)[0]
        return vols

    def chain_vols(self, strikes: Floats, vols_today: Floats, picks: IntRows) -> FloatRows:
        """The smile is scaled to pass through each option's own volatility, which resampling can miss by a hair."""
        scales = vols_today / _resampled(self._table, np.log(strikes / self._forward) / self._deviation)
        return self._at(scales, np.log(strikes), self._series, picks)

    def at_moneyness(self, moneyness: float) -> Floats:
        vols: Floats = self._at(np.ones(1), np.array([moneyness]), self._unmoved, EVERY_SCENARIO)[0]
        return vols

    @cached_property
    def _unmoved(self) -> FloatRows:
        ones = np.ones(self._series.shape[1])
        return np.array([0 * ones, ones, *self._series[2:]])

    def _at(self, scales: Floats, places: Floats, series: FloatRows, picks: IntRows) -> FloatRows:
        limit, least = self._settings.skew_moneyness_limit, self._settings.min_smile_share
        return _shocked(self._table, scales, places, series, picks, limit, least)


@inlined
def _place(moneyness: float) -> float:
    """Where a standardised moneyness lies among the table's points, from 0."""
    return (1 + moneyness / (abs(moneyness) + _SQUASH)) * ((_POINTS - 1) / 2)


@inlined
def _look_up(table: Floats, place: float) -> float:
    """Linear between the table's points. A place that is NaN gives NaN."""
    i = np.uint32(min(place, _POINTS - 2.0) if place > 0 else 0.0)
    vol: float = table[i] + (place - i) * (table[i + np.uint32(1)] - table[i])
    return vol


@inlined
def _rounded_clip(moneyness: float, limit: float) -> float:
    """clip(m, -limit, limit), with corners rounded over a third of the limit. A kink is a butterfly arbitrage."""
    width = max(limit / 3, 1e-9)
    size = min(abs(moneyness), limit + width)
    return math.copysign(size - max(size - limit + width, 0.0) ** 2 / (4 * width), moneyness)


@brief
def _resampled(table: Floats, moneyness: Floats) -> Floats:
    vols = np.empty(len(moneyness))
    for n in range(len(vols)):
        vols[n] = _look_up(table, _place(moneyness[n]))
    return vols


@kernel
def _shocked(
    table: Floats, scales: Floats, places: Floats, series: FloatRows, picks: IntRows, limit: float, least: float
) -> FloatRows:
    """A row for each place, at the moneyness (place - origin) * unit. `series` has origins, units, ratios and skews."""
    rows = np.empty((len(places), picks.shape[1] if len(picks) else series.shape[1]))
    for option in range(len(rows)):
        vols, scale, place, own = rows[option], scales[option], places[option], picked(series, picks, option)
        origins, units, ratios, skews = own[0], own[1], own[2], own[3]
        for n in range(len(vols)):
            vols[n] = _place((place - origins[n]) * units[n])
        # The look-up has a loop of its own, so that the others vectorise.
        for n in range(len(vols)):
            vols[n] = _look_up(table, vols[n])
        for n in range(len(vols)):
            scaled, moneyness = scale * ratios[n] * vols[n], (place - origins[n]) * units[n]
            vols[n] = scaled + max(skews[n] * _rounded_clip(moneyness, limit), (least - 1) * scaled)
    return rows
