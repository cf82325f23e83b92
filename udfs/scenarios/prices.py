"""An underlying's prices at the open and close of both days."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import nrig
from tailhouse.udfs.marginals.garch import Garch, next_variance


@dataclass
class PriceModel:
    """Variances are daily. `dividends` holds the cash that goes ex on each of the two days."""

    loading: Loading
    garch: Garch
    shape: float
    forecast_variance: float
    floor_variance: float
    overnight_share: float
    spot: float
    dividends: Floats


@dataclass
class PriceScenarios:
    open_1: Floats
    close_1: Floats
    open_2: Floats
    close_2: Floats


def price_scenarios(model: PriceModel, simulation: Simulation) -> PriceScenarios:
    return simulate_prices(model, draws.factor_normal(model.loading, simulation), simulation)


def simulate_prices(model: PriceModel, normal: Floats, simulation: Simulation) -> PriceScenarios:
    """r = sqrt(h) e on each day, with no drift, and h the GARCH forecast or the floor if that is greater.

    The overnight return is w r + sqrt(w (1 - w) h) * own normal. A dividend leaves the price at the open.
    """
    shocks = nrig.quantile(draws.log_odds(normal, simulation), model.shape)
    variance: Floats | float = model.forecast_variance
    close, share, points = np.full(len(shocks), model.spot), model.overnight_share, []
    for day, day_shocks in enumerate((shocks, draws.second_day(shocks, simulation))):
        variance = np.maximum(variance, model.floor_variance)
        returns = np.sqrt(variance) * day_shocks
        own = simulation.normal("overnight", str(day), model.loading.factor)
        for move in (share * returns + np.sqrt(share * (1 - share) * variance) * own, returns):
            points.append(np.maximum(close * np.exp(move) - model.dividends[day], 1e-9 * model.spot))
        close, variance = points[-1], next_variance(model.garch, variance, returns)
    return PriceScenarios(*points)
