"""Smiles, and reading a surface between and beyond its expiries."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Columns, Floats


@dataclass
class Smile(Columns):
    """Annual volatility against ln(strike / forward): linear between the points and flat beyond."""

    log_moneyness: Floats
    vol: Floats

    def at(self, log_moneyness: Floats) -> Floats:
        return np.interp(log_moneyness, self.log_moneyness, self.vol)

    @property
    def atm_vol(self) -> float:
        return smile_vol(self, 0.0)


@dataclass
class Slice:
    years: float
    smile: Smile


def smile_at(surface: list[Slice], years: float) -> Smile:
    """The smile at any time, from slices in order of time.

    Total variance is linear between slices and never falls. Before the first, volatility is the first's. Beyond
    the last, its smile is stretched with the root of time, which keeps the wings from steepening.
    """
    later = next((n for n, piece in enumerate(surface) if piece.years >= years - 1e-9), len(surface) - 1)
    nearest = surface[later]
    if abs(nearest.years - years) < 1e-9 or years < surface[0].years:
        return nearest.smile

    stretched = nearest.smile.log_moneyness * math.sqrt(max(years / nearest.years, 1.0))
    points = np.union1d(stretched, surface[max(later - 1, 0)].smile.log_moneyness)
    variances = np.maximum.accumulate([piece.smile.at(points) ** 2 * piece.years for piece in surface[: later + 1]])
    if years > nearest.years:
        variance = np.maximum(np.interp(points, stretched, nearest.smile.vol) ** 2 * years, variances[-1])
    else:
        share = (years - surface[later - 1].years) / (nearest.years - surface[later - 1].years)
        variance = (1 - share) * variances[-2] + share * variances[-1]
    return Smile(points, np.sqrt(variance / years))


def smile_from_deltas(call_deltas: Floats, vols: Floats, years: float) -> Smile:
    """Place volatilities that are quoted by delta: ln(K / F) = s^2 / 2 - s N^-1(delta), s = vol sqrt(years)."""
    deviations = vols * math.sqrt(years)
    log_moneyness = deviations**2 / 2 - deviations * special.ndtri(call_deltas)
    order = np.argsort(log_moneyness)
    return Smile(log_moneyness[order], vols[order])


def smile_vol(smile: Smile, log_moneyness: float) -> float:
    return float(smile.at(np.array([log_moneyness]))[0])


def smile_vols(smile: Smile, log_moneyness: Floats) -> Floats:
    return smile.at(log_moneyness)
