"""The normal reciprocal inverse Gaussian (NRIG) distribution, with mean 0 and variance 1.

With shape z and no skew its density is sqrt(1 + z) exp(z) K0(sqrt(z^2 + (1 + z) x^2)) / pi.
"""

import math
from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log
from tailhouse.udfs.marginals.quantile_table import QuantileTable, look_up, tabulate
from tailhouse.udfs.minimum import minimum

_KNOTS = 513
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
# The table reaches out to where the density has fallen by about exp(-_REACH).
_REACH = 60.0
# ln(K0(r) exp(r) sqrt(r)) is smooth in ln r, and this Chebyshev series gives it to 1e-10 within +-_LOG_RADIUS.
_LOG_RADIUS, _TERMS_AT_ONCE = 12.0, 8
_BESSEL_SERIES = np.polynomial.chebyshev.chebinterpolate(
    lambda place: np.log(special.k0e(np.exp(_LOG_RADIUS * place))) + _LOG_RADIUS * place / 2, 10 * _TERMS_AT_ONCE
)


def _parameters(shape: float, skew: float) -> tuple[float, float, float, float]:
    """The generalised hyperbolic parameters (gamma, alpha, delta, mu); beta is skew * alpha."""
    gamma = math.sqrt(1 + shape + (shape + 2) * skew**2 / (1 - skew**2))
    alpha = gamma / math.sqrt(1 - skew**2)
    return gamma, alpha, shape / gamma, -skew * alpha * (1 + shape) / gamma**2


def log_density(x: Floats, shape: float, skew: float = 0.0) -> Floats:
    gamma, alpha, delta, mu = _parameters(shape, skew)
    radius = alpha * np.sqrt(delta**2 + (x - mu) ** 2)
    bessel: Floats = special.k0e(radius)
    return np.log(bessel * gamma / np.pi) + shape - radius + skew * alpha * (x - mu)


def _log_likelihood(x: Floats, shape: float) -> float:
    """The sum of `log_density` without skew, which a fit asks for a dozen times."""
    bessel = _sum_log_bessel(x, shape, _BESSEL_SERIES)
    return len(x) * (math.log(math.sqrt(1 + shape) / math.pi) + shape) + bessel


@kernel
def _sum_log_bessel(x: Floats, shape: float, series: Floats) -> float:
    """The sum of ln K0(r) at r = sqrt(z^2 + (1 + z) x^2), by Clenshaw's recurrence over all points at once."""
    count, total = len(x), 0.0
    rest, places, ahead, behind = np.empty(count), np.empty(count), np.zeros(count), np.zeros(count)
    for n in range(count):
        radius = math.sqrt(shape * shape + (1 + shape) * x[n] * x[n])
        log_radius = log(radius)
        rest[n], places[n] = -radius - log_radius / 2, min(max(log_radius / _LOG_RADIUS, -1.0), 1.0)
    # Several terms at a time, since reading and writing the arrays takes longer than a term.
    for k in range(len(series) - 1, 0, -_TERMS_AT_ONCE):
        terms = series[k - _TERMS_AT_ONCE + 1 : k + 1]
        for n in range(count):
            one, other = ahead[n], behind[n]
            for j in range(_TERMS_AT_ONCE):
                one, other = terms[_TERMS_AT_ONCE - 1 - j] - other + 2 * places[n] * one, one
            ahead[n], behind[n] = one, other
    for n in range(count):
        total += rest[n] + series[0] + places[n] * ahead[n] - behind[n]
    return total


def fit_shape(residuals: Floats, least: float, most: float) -> float:
    """The maximum-likelihood shape of a symmetric NRIG, within its bounds."""
    bounds = math.log(least), math.log(most)
    return math.exp(minimum(lambda log_shape: -_log_likelihood(residuals, math.exp(log_shape)), *bounds, 1e-4))


def fit_shape_and_skew(residuals: Floats, least: float, most: float) -> tuple[float, float]:
    """The maximum-likelihood asymmetric NRIG."""
    found = scipy.optimize.minimize(
        lambda point: -log_density(residuals, math.exp(point[0]), point[1]).mean(),
        [math.log(fit_shape(residuals, least, most)), 0.0],
        bounds=[(math.log(least), math.log(most)), (-0.9, 0.9)],
    )
    return math.exp(found.x[0]), float(found.x[1])


def quantile(log_odds: Floats, shape: float, skew: float = 0.0) -> Floats:
    """The quantiles at ln(p / (1 - p))."""
    return look_up(_table(shape, skew), log_odds)


@lru_cache(maxsize=64)
def _table(shape: float, skew: float) -> QuantileTable:
    _, alpha, delta, mu = _parameters(shape, skew)
    middle, reach = math.atanh(skew), math.acosh(1 + _REACH / shape)
    x = mu + delta * np.sinh(np.linspace(middle - reach, middle + reach, _KNOTS))

    half = np.diff(x)[:, None] / 2
    inside = x[:-1, None] + half * (1 + _GAUSS_POINTS)
    mass = np.sum(np.exp(log_density(inside, shape, skew)) * half * _GAUSS_WEIGHTS, axis=1)
    below, above = np.cumsum(mass)[:-1], np.cumsum(mass[::-1])[::-1][1:]

    x = x[1:-1]
    density = np.exp(log_density(x, shape, skew))
    distance = np.hypot(delta, x - mu)
    bessel_ratio = special.k1e(alpha * distance) / special.k0e(alpha * distance)
    log_slope = alpha * (skew - bessel_ratio * (x - mu) / distance)
    return tabulate(x, below, above, density, log_slope)
