"""GJR-GARCH(1,1): h[t] = omega + (alpha + gamma 1[r[t-1] < 0]) r[t-1]^2 + beta h[t-1].

The fit is Newton's method on the Gaussian likelihood, in the parameters (omega, alpha, alpha + gamma, beta),
for which all limits but one are plain lower bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import Floats, kernel, summing
from tailhouse.udfs.marginals.newton import constrained_step

_SHORT_SERIES = 1000
_LEAST_OMEGA = 1e-8
_MOST_PERSISTENCE = 1 - 1e-8
# (alpha, beta) with gamma = 0: typical, quick to forget, and nearly integrated.
_STARTS = ((0.07, 0.89), (0.2, 0.3), (0.01, 0.985))


class Garch(NamedTuple):
    omega: float
    alpha: float
    gamma: float
    beta: float


@kernel
def next_variance(fit: Garch, variance: Floats | float, returns: Floats | float) -> Floats | float:
    """Daily variance one step on: omega + (alpha + gamma 1[r < 0]) r^2 + beta h."""
    return fit.omega + (fit.alpha + fit.gamma * (returns < 0)) * returns**2 + fit.beta * variance


@kernel
def variances(fit: Garch, returns: Floats) -> Floats:
    """The variance of each day, from h[0] = the mean square, and last the forecast for the day after."""
    path = np.empty(len(returns) + 1)
    path[0] = np.mean(returns**2)
    for day in range(len(returns)):
        path[day + 1] = next_variance(fit, path[day], returns[day])
    return path


@kernel
def fit_garch(returns: Floats, asymmetric: bool = True) -> Garch:
    """The maximum-likelihood parameters for returns whose mean is already removed; NaN if there are none."""
    scale = np.mean(returns**2)
    squares = returns**2 / scale
    falls = np.where(returns < 0, squares, 0.0) if asymmetric else np.zeros_like(squares)
    rises = squares - falls
    share = 0.5 if asymmetric else 0.0
    limits = np.vstack((np.eye(4), np.array([[0.0, share - 1, -share, -1.0]])))
    least = np.array([_LEAST_OMEGA, 0.0, 0.0, 0.0, -_MOST_PERSISTENCE])

    best, lowest = np.full(4, np.nan), np.inf
    for alpha, beta in _STARTS:
        start = np.array([1 - alpha - beta, alpha, alpha, beta])
        point, loss = _descend(start, rises, falls, limits, least)
        if loss < lowest:
            best, lowest = point, loss
        if len(returns) >= _SHORT_SERIES and np.min(np.sum(limits * best, axis=1) - least) > 1e-9:
            break
    return Garch(best[0] * scale, best[1], best[2] - best[1] if asymmetric else 0.0, best[3])


@kernel
def _descend(
    point: Floats, rises: Floats, falls: Floats, limits: Floats, least: Floats
) -> tuple[Floats, float]:
    """The local minimum of the loss below `point`, subject to limits @ point >= least."""
    loss, gradient, hessian, information = _loss(point, rises, falls)
    for _ in range(200):
        slack = np.sum(limits * point, axis=1) - least
        step = constrained_step(gradient, hessian, limits, slack)
        if np.isnan(step[0]):
            step = constrained_step(gradient, information, limits, slack)
        promised = -np.sum(gradient * step)
        if not promised > 1e-11:
            break
        for _ in range(30):
            trial = np.maximum(point + step, least[:4])
            at_trial = _loss(trial, rises, falls)
            if at_trial[0] < loss:
                break
            step *= 0.4
        else:
            break
        point = trial
        loss, gradient, hessian, information = at_trial
        if promised < 1e-6:
            break
    return point, loss


@kernel
def _loss(point: Floats, rises: Floats, falls: Floats) -> tuple[float, Floats, Floats, Floats]:
    """sum(ln h + r^2 / h), with its gradient, its Hessian, and the Hessian's expectation.

    d holds the derivatives of h. Every second derivative of h involves beta; e holds those.
    Scalars, not arrays, keep the whole pass in registers.
    """
    omega, up, down, beta = point
    h, product, loss = 1.0, 1.0, 0.0
    d0 = d1 = d2 = d3 = e0 = e1 = e2 = e3 = g0 = g1 = g2 = g3 = 0.0
    terms = np.empty((6, len(rises)))
    c0 = c1 = c2 = c3 = 0.0
    for day in range(len(rises)):
        inverse = 1 / h
        ratio = (rises[day] + falls[day]) * inverse
        loss += ratio
        product *= h
        if day & 15 == 15:
            loss += math.log(product)
            product = 1.0
        slope = (1 - ratio) * inverse
        g0, g1, g2, g3 = g0 + slope * d0, g1 + slope * d1, g2 + slope * d2, g3 + slope * d3
        c0, c1, c2, c3 = c0 + slope * e0, c1 + slope * e1, c2 + slope * e2, c3 + slope * e3
        terms[0, day], terms[1, day], terms[2, day], terms[3, day] = d0, d1, d2, d3
        terms[4, day], terms[5, day] = inverse * inverse, 2 * ratio - 1
        e0, e1, e2, e3 = d0 + beta * e0, d1 + beta * e1, d2 + beta * e2, 2 * d3 + beta * e3
        d0, d1, d2, d3 = 1 + beta * d0, rises[day] + beta * d1, falls[day] + beta * d2, h + beta * d3
        h = omega + up * rises[day] + down * falls[day] + beta * h

    hessian, information = _outer_products(terms)
    for i, curvature in enumerate((c0, c1, c2, c3)):
        hessian[i, 3] = hessian[3, i] = hessian[i, 3] + curvature
    return loss + math.log(product), np.array([g0, g1, g2, g3]), hessian, information


@summing
def _outer_products(terms: Floats) -> tuple[Floats, Floats]:
    """Sums over days of d d' (2 r^2 / h - 1) / h^2 and of d d' / h^2."""
    observed, expected = np.empty((4, 4)), np.empty((4, 4))
    for i in range(4):
        for j in range(i + 1):
            # The small ridge pins a parameter that the series says nothing about.
            first = second = 1e-9 if i == j else 0.0
            for day in range(terms.shape[1]):
                term = terms[i, day] * terms[j, day] * terms[4, day]
                first += term * terms[5, day]
                second += term
            observed[i, j] = observed[j, i] = first
            expected[i, j] = expected[j, i] = second
    return observed, expected
