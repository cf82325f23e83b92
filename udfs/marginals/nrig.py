"""The normal reciprocal inverse Gaussian (NRIG) distribution, with mean 0 and variance 1.

With shape z and no skew its density is sqrt(1 + z) exp(z) K0(sqrt(z^2 + (1 + z) x^2)) / pi.
"""

import math

import numpy as np
from scipy import optimize, special

from tailhouse.udfs.arrays import Floats, kernel

_KNOTS = 513
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
# The table reaches out to where the density has fallen by about exp(-_REACH).
_REACH = 60.0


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


def fit_shape(residuals: Floats, least: float, most: float) -> float:
    """The maximum-likelihood shape of a symmetric NRIG, within its bounds."""
    found = optimize.minimize_scalar(
        lambda log_shape: -log_density(residuals, math.exp(log_shape)).sum(),
        bounds=(math.log(least), math.log(most)),
        method="bounded",
        options={"xatol": 1e-4},
    )
    return math.exp(found.x)


def fit_shape_and_skew(residuals: Floats, least: float, most: float) -> tuple[float, float]:
    """The maximum-likelihood asymmetric NRIG."""
    found = optimize.minimize(
        lambda point: -log_density(residuals, math.exp(point[0]), point[1]).mean(),
        [math.log(fit_shape(residuals, least, most)), 0.0],
        bounds=[(math.log(least), math.log(most)), (-0.9, 0.9)],
    )
    return math.exp(found.x[0]), float(found.x[1])


def quantile(log_odds: Floats, shape: float, skew: float = 0.0) -> Floats:
    """The quantiles at ln(p / (1 - p)), which unlike p keeps its digits in both tails."""
    return _interpolate(log_odds, *_table(shape, skew))


def _table(shape: float, skew: float) -> tuple[Floats, Floats, Floats, Floats]:
    """At each knot: the log odds y, the quantile x, and x's first two derivatives in y."""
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
    first = below * above / density
    return np.log(below / above), x, first, first * (above - below - first * log_slope)


@kernel
def _interpolate(points: Floats, knots: Floats, values: Floats, first: Floats, second: Floats) -> Floats:
    """Quintic Hermite interpolation, held flat beyond the knots."""
    result = np.empty(len(points))
    for n, point in enumerate(points):
        i = min(max(np.searchsorted(knots, point) - 1, 0), len(knots) - 2)
        width = knots[i + 1] - knots[i]
        t = min(max((point - knots[i]) / width, 0.0), 1.0)
        s = 1 - t
        left = values[i] * (1 + 3 * t + 6 * t * t) + width * t * (first[i] * (1 + 3 * t) + width * t * second[i] / 2)
        right = values[i + 1] * (1 + 3 * s + 6 * s * s) - width * s * (
            first[i + 1] * (1 + 3 * s) - width * s * second[i + 1] / 2
        )
        result[n] = s**3 * left + t**3 * right
    return result
