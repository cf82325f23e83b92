"""Hansen's (1994) skewed Student t, with mean 0 and variance 1."""

import math

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Floats


def quantile(log_odds: Floats, degrees: float, skew: float) -> Floats:
    """Two halves of a t, stretched by 1 - skew below the mode and 1 + skew above it, then standardised."""
    peak = math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2))
    mean = 4 * skew * peak / math.sqrt(math.pi * (degrees - 2)) * (degrees - 2) / (degrees - 1)
    side = np.where(log_odds < math.log((1 - skew) / (1 + skew)), -1.0, 1.0)
    stretch = 1 + side * skew
    half: Floats = -side * special.stdtrit(degrees, special.expit(-side * log_odds) / stretch)
    return (stretch * math.sqrt(1 - 2 / degrees) * half - mean) / math.sqrt(1 + 3 * skew**2 - mean**2)
