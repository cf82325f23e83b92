"""The earlier model of variance futures: a GARCH variance that reverts to a level which itself moves."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.marginals.garch import Garch, next_variance
from tailhouse.udfs.pricing.expiry import BUSINESS_DAYS_A_YEAR


@dataclass
class Reversion:
    """The index's fit, its daily variances now and in the long run, the annual speed, and the level's volatility."""

    garch: Garch
    variance: float
    level: float
    speed: float
    level_vol: float


def remainder_ratio(model: Reversion, returns: Floats, years: float, elapsed: float, simulation: Simulation) -> Floats:
    """The variance still to come at the horizon, over that to come today. `returns` has a row for each day.

    To a time T it is level T + (variance - level) (1 - exp(-speed T)) / speed.
    """

    def to_come(variance: Floats | float, level: Floats | float, left: float) -> Floats | float:
        return level * left - (variance - level) * math.expm1(-model.speed * left) / model.speed

    variance = next_variance(model.garch, next_variance(model.garch, model.variance, returns[0]), returns[1])
    shocks = model.level_vol * math.sqrt(2 / BUSINESS_DAYS_A_YEAR) * simulation.normal("variance level")
    later = to_come(variance, model.level * np.exp(shocks), years - elapsed)
    return np.asarray(later / to_come(model.variance, model.level, years))
