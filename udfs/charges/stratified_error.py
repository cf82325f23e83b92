"""The Monte Carlo error of a shortfall whose scenarios are stratified."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.reductions import dot, weighted_sum


def stratified_error(pnl: Floats, tail: Ints, simulation: Simulation) -> float:
    """`tail` holds the worst scenarios, worst first. NaN under plain sampling, whose error needs only their losses.

    The shortfall errs as the sum of the losses beyond value at risk does, over their count. The strata remove the
    part of its variance that the market's two days explain. They remove what the other directions explain only in
    part, since those are not paired across the days: that is credited as far as the losses lie along the market.
    """
    if simulation.strata is None:
        return math.nan
    excess = np.zeros(len(pnl))
    excess[tail] = pnl[tail[-1]] - pnl[tail]
    normals, mixing = draws.stratified_draws(simulation)
    scores = normals * mixing
    toward_losses = np.array([dot(excess, row + draws.second_day(row, simulation)) for row in scores])
    toward_losses /= math.sqrt(dot(toward_losses, toward_losses)) or 1
    along_market = toward_losses[0] ** 2
    variance = (1 - along_market) * _unexplained(excess, normals[0], simulation)
    variance += along_market * _unexplained(excess, weighted_sum(toward_losses, normals), simulation)
    return math.sqrt(variance) / len(tail)


def _unexplained(values: Floats, normal: Floats, simulation: Simulation) -> float:
    """The variance of their sum, given a factor's two-day moves: from the steps between neighbours in that move.

    Each draw serves as one scenario's first day and another's second, so the covariance of those two counts too.
    """
    odds = draws.log_odds(normal, simulation)
    order = np.argsort(odds + draws.second_day(odds, simulation))
    steps, surprises = np.diff(values[order]), np.empty(len(values))
    surprises[order] = -np.diff(steps, prepend=0, append=0) / 2
    return dot(steps, steps) / 2 + 2 * max(dot(surprises, draws.second_day(surprises, simulation)), 0)
