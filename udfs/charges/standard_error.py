"""The Monte Carlo error of a shortfall."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.reductions import dot, weighted_sum


def standard_error(pnl: Floats, tail: Ints, simulation: Simulation) -> float:
    """In dollars: sqrt(variance of sum(e)) / k, where e is each scenario's loss beyond value at risk, or zero.

    `tail` holds the k worst scenarios, worst first. Strata remove the part of that variance which the market's two days
    explain. They remove what the other directions explain only in part, since those are not paired across the days:
    that is credited as far as the losses lie along the market.
    """
    excess = np.zeros(len(pnl))
    excess[tail] = pnl[tail[-1]] - pnl[tail]
    if simulation.strata is None:
        excess -= excess.mean()
        return math.sqrt(dot(excess, excess) + _across_days(excess, simulation)) / len(tail)
    normals, mixing = draws.stratified_draws(simulation)
    toward_losses = np.array([dot(excess, row + draws.second_day(row, simulation)) for row in normals * mixing])
    toward_losses /= math.sqrt(dot(toward_losses, toward_losses)) or 1
    along_market = toward_losses[0] ** 2
    variance = (1 - along_market) * _unexplained(excess, normals[0], simulation)
    variance += along_market * _unexplained(excess, weighted_sum(toward_losses, normals), simulation)
    return math.sqrt(variance) / len(tail)


def _unexplained(values: Floats, normal: Floats, simulation: Simulation) -> float:
    """The variance of their sum, given a factor's two-day moves: from the steps between neighbours in that move."""
    odds = draws.log_odds(normal, simulation)
    order = np.argsort(odds + draws.second_day(odds, simulation))
    steps, surprises = np.diff(values[order]), np.empty(len(values))
    surprises[order] = -np.diff(steps, prepend=0, append=0) / 2
    return dot(steps, steps) / 2 + _across_days(surprises, simulation)


def _across_days(surprises: Floats, simulation: Simulation) -> float:
    """Each draw is one scenario's first day and another's second, so their sum has twice the covariance of those."""
    return 2 * max(dot(surprises, draws.second_day(surprises, simulation)), 0)
