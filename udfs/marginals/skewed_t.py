"""Hansen's (1994) skewed Student t, with mean 0 and variance 1."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log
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
    statistics = anderson_darling(*_log_chances(np.sort(residuals)))
    return float(_DEGREES[statistics.argmin()])


@kernel
def _log_chances(points: Floats) -> tuple[FloatRows, FloatRows]:
    """The logs of the chances below and above each point, in a row for each of the degrees of freedom."""
    below, above = np.empty((len(_DEGREES), len(points))), np.empty((len(_DEGREES), len(points)))
    for row, degrees in enumerate(_DEGREES):
        tails = t_tails(points, degrees)
        for n in range(len(points)):
            far, near = log(max(tails[n], 1e-300)), log(1 - tails[n])
            below[row, n], above[row, n] = (far, near) if points[n] < 0 else (near, far)
    return below, above


@kernel
def t_tails(points: Floats, degrees: int) -> Floats:
    """The chance beyond each point, under a symmetric t with a whole number of degrees of freedom.

    With x = sqrt(degrees - 2) cot(a), take the series cos(a) sum(c[k] sin(a)^k) over the k of the degrees' parity,
    where c[0] = 1 / 2, c[1] = 1 / pi and c[k + 2] = c[k] (k + 1) / (k + 2). The tail is its terms from k = degrees on.
    All of it comes to 1 / 2 or a / pi, so the first few terms give the tail too, unless that is lost in their rounding.
    """
    count, root, is_odd = len(points), math.sqrt(degrees - 2), degrees % 2
    tails, terms, squares = np.empty(count), np.empty(count), np.empty(count)
    for n in range(count):
        size = abs(points[n])
        squares[n] = (degrees - 2) / (degrees - 2 + size * size)
        terms[n] = size / root * (squares[n] / math.pi if is_odd else math.sqrt(squares[n]) / 2)
        tails[n] = math.atan(root / size) / math.pi if is_odd else 0.5
    for k in range(is_odd, degrees, 2):
        for n in range(count):
            tails[n] -= terms[n]
            terms[n] *= squares[n] * ((k + 1) / (k + 2))
    for n in range(count):
        if tails[n] < 1e-4:
            tails[n], k = 0.0, degrees
            while terms[n] > 1e-16 * tails[n]:
                tails[n] += terms[n]
                terms[n], k = terms[n] * squares[n] * (k + 1) / (k + 2), k + 2
    return tails
