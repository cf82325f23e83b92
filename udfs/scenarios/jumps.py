"""The jumps in a price at scheduled events."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import skewed_t

# A jump is cut off at so many deviations, because the exponential of a t has no mean.
_LARGEST = 12.0


@dataclass
class Jump:
    """A log return of deviation `size` at the open of `day`, 1 or 2. Prices that share a `subject` jump together.

    A stock's jump is its own, but for its `correlation` with the others of that day. An index's takes the shock of
    that day's `driver`, so that volatility and everything else move with it.
    """

    subject: str
    day: int
    size: float
    degrees: float
    correlation: float
    driver: Loading | None


def jump_returns(jumps: list[Jump], day: int, simulation: Simulation) -> Floats | float:
    """The sum of that day's jumps, as a log return."""
    return sum(jump.size * _shocks(jump, simulation) for jump in jumps if jump.day == day)


def _shocks(jump: Jump, simulation: Simulation) -> Floats:
    if jump.driver:
        shocks = _student(draws.log_odds(draws.shared_normal(jump.driver, simulation), simulation), jump.degrees)
        return shocks if jump.day == 1 else draws.second_day(shocks, simulation)
    common = draws.common_normal(simulation, "events", str(jump.day))
    normal = draws.follow(common, math.sqrt(jump.correlation), f"event {jump.day} {jump.subject}", simulation)
    # Evenly spaced quantiles, in the order of the draws, since so fat a tail is slow to settle.
    shocks = np.empty(simulation.scenarios)
    shocks[np.argsort(normal)] = _quantiles(simulation.scenarios, jump.degrees)
    return shocks


@lru_cache(maxsize=1)
def _quantiles(count: int, degrees: float) -> Floats:
    return _student(special.logit((np.arange(count) + 0.5) / count), degrees)


def _student(log_odds: Floats, degrees: float) -> Floats:
    return np.clip(skewed_t.quantile(log_odds, degrees, 0.0), -_LARGEST, _LARGEST)
