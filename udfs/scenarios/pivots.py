"""The scenarios of one implied volatility pivot."""

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.scenarios.returns import Marginal, daily_returns


def pivot_ratios(pivot: Marginal, simulation: Simulation) -> Floats:
    """Volatility at the horizon over today's: (1 + r1)(1 + r2), and never negative."""
    ratios: Floats = np.maximum(1 + daily_returns(pivot, simulation), 0).prod(axis=0)
    return ratios
