"""The scenarios of one implied volatility pivot."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import skewed_t
from tailhouse.udfs.marginals.garch import Garch
from tailhouse.udfs.scenarios.returns import two_days


@dataclass
class PivotModel:
    loading: Loading
    garch: Garch
    degrees: float
    forecast_variance: float


def pivot_ratios(model: PivotModel, simulation: Simulation) -> Floats:
    """Volatility at the horizon over today's: (1 + r1)(1 + r2), with Student t shocks, and never negative."""
    odds = draws.log_odds(draws.factor_normal(model.loading, simulation), simulation)
    days = two_days(skewed_t.quantile(odds, model.degrees, 0.0), model.garch, model.forecast_variance, 0.0, simulation)
    ratios: Floats = np.prod([np.maximum(1 + returns, 0) for returns, _ in days], axis=0)
    return ratios
