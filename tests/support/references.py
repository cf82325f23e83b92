"""Slow, plain versions of the kernels, written from the formulas."""

import math

import numpy as np
from scipy import optimize, stats


def garch_variances(returns, omega, alpha, gamma, beta):
    variances = [float(np.mean(returns**2))]
    for move in returns.tolist():
        variances.append(omega + (alpha + gamma * (move < 0)) * move**2 + beta * variances[-1])
    return np.array(variances)


def garch_likelihood(returns, *parameters):
    variances = garch_variances(returns, *parameters)[:-1]
    return -0.5 * np.sum(np.log(2 * np.pi * variances) + returns**2 / variances)


def garch_fit(returns):
    """For returns of about unit variance."""
    limits = [lambda p: p[1] + p[2], lambda p: 1 - p[1] - p[2] / 2 - p[3]]
    return optimize.minimize(
        lambda p: -garch_likelihood(returns, *p) / len(returns),
        [0.05, 0.05, 0.05, 0.85],
        method="SLSQP",
        bounds=[(1e-6, 2), (0, 1), (-0.05, 1), (0, 1)],
        constraints=[{"type": "ineq", "fun": limit} for limit in limits],
        options={"ftol": 1e-13},
    ).x


def nrig(shape, skew=0.0):
    g = math.sqrt(1 + shape + (shape + 2) * skew**2 / (1 - skew**2))
    a, d = g / math.sqrt(1 - skew**2), shape / g
    return stats.genhyperbolic(0.5, a * d, skew * a * d, -skew * a * (1 + shape) / g**2, d)


def black(sign, forward, strike, vol, years, discount):
    deviation = vol * np.sqrt(years)
    d1 = np.log(forward / strike) / deviation + deviation / 2
    return discount * sign * (forward * stats.norm.cdf(sign * d1) - strike * stats.norm.cdf(sign * (d1 - deviation)))


def leisen_reimer(sign, spots, strike, vols, years, rate, steps, american=True):
    """A whole tree of its own for each pair of spot and volatility."""
    spots, vols = np.atleast_1d(spots)[:, None], np.atleast_1d(vols)[:, None]

    def chance(z):
        inner = (z / (steps + 1 / 3 + 0.1 / (steps + 1))) ** 2 * (steps + 1 / 6)
        return 0.5 + np.sign(z) * 0.5 * np.sqrt(1 - np.exp(-inner))

    deviation, growth = vols * math.sqrt(years), math.exp(rate * years / steps)
    d2 = (np.log(spots / strike) + rate * years) / deviation - deviation / 2
    p = chance(d2)
    up = growth * chance(d2 + deviation) / p
    down = (growth - p * up) / (1 - p)
    nodes = spots * up ** np.arange(steps + 1) * down ** np.arange(steps, -1, -1)
    values = np.maximum(sign * (nodes - strike), 0)
    for _ in range(steps):
        values, nodes = (p * values[:, 1:] + (1 - p) * values[:, :-1]) / growth, nodes[:, :-1] / down
        if american:
            values = np.maximum(values, sign * (nodes - strike))
    return values[:, 0]


def binomial(sign, spot, strike, vol, days, rate, borrow, dividends, steps=3000):
    """An American option on a plain tree of the escrowed price. `dividends` holds (day, amount) pairs."""
    interval, (dues, amounts) = days / 365 / steps, np.transpose(dividends) / [[365], [1]]
    up = math.exp(vol * math.sqrt(interval))
    p = (math.exp((rate - borrow) * interval) - 1 / up) / (up - 1 / up)
    nodes = (spot - amounts @ np.exp(-rate * dues)) * up ** np.arange(-steps, steps + 1.0)
    values = np.maximum(sign * (nodes[::2] - strike), 0)
    for step in reversed(range(steps)):
        waits = dues - step * interval
        prices = nodes[steps - step : steps + step + 1 : 2] + (amounts * (waits > 0)) @ np.exp(-rate * waits)
        waiting = math.exp(-rate * interval) * (p * values[1:] + (1 - p) * values[:-1])
        values = np.maximum(waiting, sign * (prices - strike))
    return values[0]


def shortfall(pnl, count):
    return -np.mean(np.sort(pnl)[:count])
