"""GJR-GARCH(1,1): h[t] = omega + (alpha + gamma 1[r[t-1] < 0]) r[t-1]^2 + beta h[t-1].

The fit is Newton's method on the Gaussian likelihood, in the parameters (omega, alpha, alpha + gamma, beta),
for which all limits but one are plain lower bounds.
"""

from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import Floats, kernel, summing
from tailhouse.udfs.elementary import log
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
    reaction: Floats | float = fit.alpha + fit.gamma * (returns < 0)
    return fit.omega + reaction * returns**2 + fit.beta * variance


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
def _descend(point: Floats, rises: Floats, falls: Floats, limits: Floats, least: Floats) -> tuple[Floats, float]:
    """The local minimum of the loss below `point`, subject to limits @ point >= least."""
    loss, gradient, hessians = _loss(point, rises, falls)
    for _ in range(200):
        slack = np.sum(limits * point, axis=1) - least
        step = constrained_step(gradient, hessians[0], limits, slack)
        if np.isnan(step[0]):
            step = constrained_step(gradient, hessians[1], limits, slack)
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
        loss, gradient, hessians = at_trial
        if promised < 1e-6:
            break
    return point, loss


@summing
def _loss(point: Floats, rises: Floats, falls: Floats) -> tuple[float, Floats, Floats]:
    """sum(ln h + r^2 / h), its gradient, and its Hessian above that Hessian's expectation.

    Each sum is a loop of its own, which the compiler can vectorise.
    """
    paths, days = _recursions(point, rises, falls), len(rises)
    slope, observed, expected = np.empty(days), np.empty(days), np.empty(days)
    loss = 0.0
    for day in range(days):
        inverse = 1 / paths[8, day]
        ratio = (rises[day] + falls[day]) * inverse
        loss += log(paths[8, day]) + ratio
        slope[day], expected[day] = (1 - ratio) * inverse, inverse * inverse
        observed[day] = (2 * ratio - 1) * inverse * inverse

    gradient, hessians = np.empty(4), np.empty((2, 4, 4))
    for i in range(4):
        first = second = 0.0
        for day in range(days):
            first += slope[day] * paths[i, day]
            second += slope[day] * paths[4 + i, day]
        gradient[i] = first
        for j in range(i, 4):
            # The small ridge pins a parameter that the series says nothing about.
            exact = mean = 1e-9 if i == j else 0.0
            for day in range(days):
                exact += paths[i, day] * paths[j, day] * observed[day]
                mean += paths[i, day] * paths[j, day] * expected[day]
            hessians[0, i, j] = hessians[0, j, i] = exact + (second if j == 3 else 0.0)
            hessians[1, i, j] = hessians[1, j, i] = mean
    return loss, gradient, hessians


@kernel
def _recursions(point: Floats, rises: Floats, falls: Floats) -> Floats:
    """By day: the four derivatives d of h, the derivatives e of those in beta (the others are zero), and h."""
    omega, up, down, beta = point
    paths, h = np.empty((9, len(rises))), 1.0
    d0 = d1 = d2 = d3 = e0 = e1 = e2 = e3 = 0.0
    for day in range(len(rises)):
        paths[0, day], paths[1, day], paths[2, day], paths[3, day] = d0, d1, d2, d3
        paths[4, day], paths[5, day], paths[6, day], paths[7, day], paths[8, day] = e0, e1, e2, e3, h
        e0, e1, e2, e3 = d0 + beta * e0, d1 + beta * e1, d2 + beta * e2, 2 * d3 + beta * e3
        d0, d1, d2, d3 = 1 + beta * d0, rises[day] + beta * d1, falls[day] + beta * d2, h + beta * d3
        h = omega + up * rises[day] + down * falls[day] + beta * h
    return paths
