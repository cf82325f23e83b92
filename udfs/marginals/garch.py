"""GJR-GARCH(1,1): h[t] = omega + (alpha + gamma 1[r[t-1] < 0]) r[t-1]^2 + beta h[t-1].

The fit is Newton's method on the Gaussian likelihood, in the parameters (omega, alpha, alpha + gamma, beta),
for which all limits but one are plain lower bounds. The kernels loop where NumPy's array expressions would be shorter,
because those take several times as long to compile.
"""

from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel, summing
from tailhouse.udfs.elementary import log
from tailhouse.udfs.marginals.newton import constrained_step
from tailhouse.udfs.reductions import dot, extremes

_SHORT_SERIES = 1000
_LEAST_OMEGA = 1e-8
_MOST_PERSISTENCE = 1 - 1e-8
# The limits are rows @ point >= _LEAST: first these, and then the one on persistence.
_LOWER_BOUNDS = ((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 1.0))
_LEAST = (_LEAST_OMEGA, 0.0, 0.0, 0.0, -_MOST_PERSISTENCE)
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
    reaction = fit.alpha + fit.gamma * (returns < 0)
    return fit.omega + reaction * returns**2 + fit.beta * variance  # type: ignore[return-value]  # NumPy's stubs widen it


@kernel
def variances(fit: Garch, returns: Floats) -> Floats:
    """The variance of each day, from h[0] = the mean square, and last the forecast for the day after."""
    path = np.empty(len(returns) + 1)
    path[0] = dot(returns, returns) / len(returns)
    for day in range(len(returns)):
        path[day + 1] = next_variance(fit, path[day], returns[day])
    return path


@kernel
def fit_garch(returns: Floats, asymmetric: bool = True) -> Garch:
    """The maximum-likelihood parameters for returns whose mean is already removed; NaN if there are none."""
    scale = dot(returns, returns) / len(returns)
    rises, falls = np.empty(len(returns)), np.empty(len(returns))
    for day in range(len(returns)):
        square = returns[day] * returns[day] / scale
        falls[day] = square if asymmetric and returns[day] < 0 else 0.0
        rises[day] = square - falls[day]
    share = 0.5 if asymmetric else 0.0
    limits = np.array((*_LOWER_BOUNDS, (0.0, share - 1, -share, -1.0)))

    best, lowest = np.array((np.nan, np.nan, np.nan, np.nan)), np.inf
    for alpha, beta in _STARTS:
        point, loss = _descend(np.array((1 - alpha - beta, alpha, alpha, beta)), rises, falls, limits)
        if loss < lowest:
            best, lowest = point, loss
        if len(returns) >= _SHORT_SERIES and lowest < np.inf and extremes(_slack(limits, best))[0] > 1e-9:
            break
    return Garch(best[0] * scale, best[1], best[2] - best[1] if asymmetric else 0.0, best[3])


@kernel
def _descend(point: Floats, rises: Floats, falls: Floats, limits: FloatRows) -> tuple[Floats, float]:
    """The local minimum of the loss below `point`, subject to limits @ point >= _LEAST."""
    paths = _recursions(point, rises, falls)
    loss = _loss(paths, rises, falls)
    for _ in range(200):
        slack = _slack(limits, point)
        gradient, hessian = _derivatives(paths, rises, falls, True)
        step = constrained_step(gradient, hessian, limits, slack)
        is_newton = not np.isnan(step[0])
        if not is_newton:
            step = constrained_step(gradient, _derivatives(paths, rises, falls, False)[1], limits, slack)
        promised = -dot(gradient, step)
        # Newton's method squares its error, so a step this small is the last and needs no trial.
        if is_newton and promised < 1e-4:
            return _moved(point, step), loss - promised / 2
        if not promised > 1e-7:
            break
        for _ in range(30):
            trial = _moved(point, step)
            paths = _recursions(trial, rises, falls)
            lower = _loss(paths, rises, falls)
            if lower < loss:
                break
            for i in range(4):
                step[i] *= 0.4
        else:
            break
        point, loss = trial, lower
    return point, loss


@kernel
def _slack(limits: FloatRows, point: Floats) -> Floats:
    """How far the point lies inside each limit."""
    slack = np.empty(len(limits))
    for i in range(len(limits)):
        slack[i] = dot(limits[i], point) - _LEAST[i]
    return slack


@kernel
def _moved(point: Floats, step: Floats) -> Floats:
    """Rounding must not take the point below its lower bounds."""
    moved = np.empty(4)
    for i in range(4):
        moved[i] = max(point[i] + step[i], _LEAST[i])
    return moved


@summing
def _loss(paths: FloatRows, rises: Floats, falls: Floats) -> float:
    """sum(ln h + r^2 / h)."""
    loss = 0.0
    for day in range(len(rises)):
        loss += log(paths[8, day]) + (rises[day] + falls[day]) / paths[8, day]
    return loss


@summing
def _derivatives(paths: FloatRows, rises: Floats, falls: Floats, exact: bool) -> tuple[Floats, Floats]:
    """The loss's gradient, and its Hessian or else the Hessian's expectation, which is always positive.

    The sums are scalars so that the one loop can be vectorised.
    """
    g0 = g1 = g2 = g3 = h00 = h01 = h02 = h03 = h11 = h12 = h13 = h22 = h23 = h33 = 0.0
    for day in range(len(rises)):
        d0, d1, d2, d3, inverse = paths[0, day], paths[1, day], paths[2, day], paths[3, day], 1 / paths[8, day]
        slope = (1 - (rises[day] + falls[day]) * inverse) * inverse
        bend = slope if exact else 0.0
        weight = (inverse - 2 * bend) * inverse
        w0, w1, w2, w3 = weight * d0, weight * d1, weight * d2, weight * d3
        g0, g1, g2, g3 = g0 + slope * d0, g1 + slope * d1, g2 + slope * d2, g3 + slope * d3
        h00, h01, h02 = h00 + w0 * d0, h01 + w0 * d1, h02 + w0 * d2
        h11, h12, h22 = h11 + w1 * d1, h12 + w1 * d2, h22 + w2 * d2
        h03, h13 = h03 + w0 * d3 + bend * paths[4, day], h13 + w1 * d3 + bend * paths[5, day]
        h23, h33 = h23 + w2 * d3 + bend * paths[6, day], h33 + w3 * d3 + bend * paths[7, day]
    hessian = np.array(((h00, h01, h02, h03), (h01, h11, h12, h13), (h02, h12, h22, h23), (h03, h13, h23, h33)))
    for i in range(4):
        # The small ridge pins a parameter that the series says nothing about.
        hessian[i, i] += 1e-9
    return np.array((g0, g1, g2, g3)), hessian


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
