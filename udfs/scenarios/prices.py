"""An underlying's prices at the open and close of both days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import nrig
from tailhouse.udfs.marginals.garch import Garch, next_variance


@dataclass
class PriceModel:
    """Variances are daily. `dividends` holds the cash that goes ex on each of the two days.

    With a `difference_scale`, a return times that scale is a change in price, and prices may be negative.
    `last_point` counts the four points up to a future's settlement, after which its price stands still.
    """

    loading: Loading
    garch: Garch
    shape: float
    forecast_variance: float
    floor_variance: float
    overnight_share: float
    spot: float
    dividends: Floats
    skew: float = 0.0
    difference_scale: float = 0.0
    last_point: int = 4


@dataclass
class PriceScenarios:
    open_1: Floats
    close_1: Floats
    open_2: Floats
    close_2: Floats


def price_scenarios(model: PriceModel, simulation: Simulation) -> PriceScenarios:
    return simulate_prices(model, draws.factor_normal(model.loading, simulation), simulation)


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


def simulate_prices(model: PriceModel, normal: Floats, simulation: Simulation) -> PriceScenarios:
    """The overnight return is w r + sqrt(w (1 - w) h) * own normal. A dividend leaves the price at the open."""
    shocks = nrig.quantile(draws.log_odds(normal, simulation), model.shape, model.skew)
    days = two_days(shocks, model.garch, model.forecast_variance, model.floor_variance, simulation)
    points, share = [np.full(len(shocks), model.spot)], model.overnight_share
    for day, (returns, variance) in enumerate(days):
        close, own = points[-1], simulation.normal("overnight", str(day), model.loading.factor)
        for move in (share * returns + np.sqrt(share * (1 - share) * variance) * own, returns):
            if model.difference_scale:
                points.append(close + model.difference_scale * move)
            else:
                points.append(np.maximum(close * np.exp(move) - model.dividends[day], 1e-9 * model.spot))
    return PriceScenarios(*(points[min(n, model.last_point)] for n in range(1, 5)))
