"""Hansen's (1994) skewed Student t, with mean 0 and variance 1."""

import math

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.marginals.goodness import anderson_darling

_DEGREES = (3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30)


def quantile(log_odds: Floats, degrees: float, skew: float) -> Floats:
    """Two halves of a t, stretched by 1 - skew below the mode and 1 + skew above it, then standardised."""
    peak = math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2))
    mean = 4 * skew * peak / math.sqrt(math.pi * (degrees - 2)) * (degrees - 2) / (degrees - 1)
    side = np.where(log_odds < math.log((1 - skew) / (1 + skew)), -1.0, 1.0)
    stretch = 1 + side * skew
    half: Floats = -side * special.stdtrit(degrees, special.expit(-side * log_odds) / stretch)
    return (stretch * math.sqrt(1 - 2 / degrees) * half - mean) / math.sqrt(1 + 3 * skew**2 - mean**2)


def fit_degrees(residuals: Floats) -> float:
    """The degrees of freedom of the symmetric t with the least Anderson-Darling statistic."""
    ordered = np.sort(residuals)

    def statistic(degrees: int) -> float:
        tails = np.maximum(special.stdtr(degrees, -np.abs(ordered) / math.sqrt(1 - 2 / degrees)), 1e-300)
        far, near = np.log(tails), np.log1p(-tails)
        return anderson_darling(np.where(ordered < 0, far, near), np.where(ordered < 0, near, far))

    return float(min(_DEGREES, key=statistic))
