"""One factor's returns on the two days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import nrig
from tailhouse.udfs.marginals.garch import Garch, next_variance


@dataclass
class Marginal:
    """A factor with symmetric NRIG shocks. Variances are daily."""

    loading: Loading
    garch: Garch
    shape: float
    forecast_variance: float
    floor_variance: float


def two_days(
    shocks: Floats, garch: Garch, forecast: float, floor: float, simulation: Simulation
) -> Iterator[tuple[Floats, Floats | float]]:
    """Each day's returns r = sqrt(h) e, with no drift, and its h: the GARCH forecast, or the floor if greater."""
    variance: Floats | float = forecast
    for day_shocks in (shocks, draws.second_day(shocks, simulation)):
        variance = np.maximum(variance, floor)
        returns = np.sqrt(variance) * day_shocks
        yield returns, variance
        variance = next_variance(garch, variance, returns)


def daily_returns(factor: Marginal, simulation: Simulation) -> Floats:
    """One row for each day."""
    odds = draws.log_odds(draws.factor_normal(factor.loading, simulation), simulation)
    shocks = nrig.quantile(odds, factor.shape, 0.0)
    days = two_days(shocks, factor.garch, factor.forecast_variance, factor.floor_variance, simulation)
    return np.array([returns for returns, _ in days])
