"""One factor's returns on the two days."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import nrig, skewed_t
from tailhouse.udfs.marginals.garch import Garch, next_variance


@dataclass
class Marginal:
    """A factor's law. Variances are daily, and the shocks NRIG unless `is_student`."""

    loading: Loading
    garch: Garch
    shape: float
    forecast_variance: float
    floor_variance: float
    is_student: bool = field(default=False, kw_only=True)
    skew: float = field(default=0.0, kw_only=True)
    has_quiet_falls: bool = field(default=False, kw_only=True)


def unit_shocks(factor: Marginal, normal: Floats, simulation: Simulation) -> Floats:
    """Day one's shocks e, of variance 1: the factor's own quantile at the copula's chance."""
    quantile = skewed_t.quantile if factor.is_student else nrig.quantile
    return quantile(draws.log_odds(normal, simulation, factor.has_quiet_falls), factor.shape, factor.skew)


def returns_and_variances(
    factor: Marginal, normal: Floats, simulation: Simulation
) -> Iterator[tuple[Floats, Floats | float]]:
    """Each day's returns r = sqrt(h) e, with no drift, and its h: the GARCH forecast, or the floor if greater."""
    shocks = unit_shocks(factor, normal, simulation)
    variance: Floats | float = factor.forecast_variance
    for day_shocks in (shocks, draws.second_day(shocks, simulation)):
        variance = np.maximum(variance, factor.floor_variance)
        returns = np.sqrt(variance) * day_shocks
        yield returns, variance
        variance = next_variance(factor.garch, variance, returns)


def daily_returns(factor: Marginal, simulation: Simulation) -> Floats:
    """One row for each day."""
    days = returns_and_variances(factor, draws.factor_normal(factor.loading, simulation), simulation)
    return np.array([returns for returns, _ in days])
