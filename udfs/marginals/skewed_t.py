"""Hansen's (1994) skewed Student t, with mean 0 and variance 1."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.marginals.goodness import anderson_darling
from tailhouse.udfs.marginals.quantile_table import QuantileTable, look_up, tabulate

_DEGREES = (3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30)


def quantile(log_odds: Floats, degrees: float, skew: float) -> Floats:
    """Two halves of a t, stretched by 1 - skew below the mode and 1 + skew above it, then standardised."""
    scale = math.sqrt(1 - 2 / degrees)
    if skew == 0:
        return scale * look_up(_table(degrees), log_odds)
    mean = 4 * skew * _peak(degrees) / scale * (degrees - 2) / (degrees - 1)
    side = np.where(log_odds < math.log((1 - skew) / (1 + skew)), -1.0, 1.0)
    stretch = 1 + side * skew
    # The log odds of the chance beyond the point, once that is divided by its half's stretch.
    half = side * look_up(_table(degrees), np.log(stretch * (1 + np.exp(side * log_odds)) - 1))
    return (stretch * scale * half - mean) / math.sqrt(1 + 3 * skew**2 - mean**2)


def _peak(degrees: float) -> float:
    """The density of Student's t at zero."""
    return math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2)) / math.sqrt(math.pi * degrees)


@lru_cache(maxsize=64)
def _table(degrees: float) -> QuantileTable:
    odds = np.linspace(-60, 60, 1024)
    x = -np.sign(odds) * special.stdtrit(degrees, special.expit(-np.abs(odds)))
    density = _peak(degrees) * (1 + x**2 / degrees) ** (-(degrees + 1) / 2)
    below, above = special.stdtr(degrees, x), special.stdtr(degrees, -x)
    return tabulate(x, below, above, density, -(degrees + 1) * x / (degrees + x**2))


def fit_degrees(residuals: Floats) -> float:
    """The degrees of freedom of the symmetric t with the least Anderson-Darling statistic."""
    ordered = np.sort(residuals)

    def statistic(degrees: int) -> float:
        tails = np.maximum(special.stdtr(degrees, -np.abs(ordered) / math.sqrt(1 - 2 / degrees)), 1e-300)
        far, near = np.log(tails), np.log1p(-tails)
        return anderson_darling(np.where(ordered < 0, far, near), np.where(ordered < 0, near, far))

    return float(min(_DEGREES, key=statistic))
