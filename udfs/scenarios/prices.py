"""An underlying's prices at the open and close of both days."""

from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Opening, Simulation
from tailhouse.udfs.scenarios.jumps import Jump, jump_returns
from tailhouse.udfs.scenarios.rates import CurveModel, daily_curve_shocks
from tailhouse.udfs.scenarios.returns import Marginal, daily_returns, returns_and_variances, unit_shocks


@dataclass
class Carry:
    """A future's ratio to its spot moves with the rate over the years that it has left at the horizon."""

    curve: CurveModel
    years: float


@dataclass
class ShortTerm:
    """Schwartz and Smith's second factor, and how much of it survives to the future's expiry."""

    factor: Marginal
    weight: float


@dataclass
class PriceModel(Marginal):
    """`dividends` holds the cash that goes ex on each of the two days, of which options are adjusted for the
    `special_dividends`.

    With a `difference_scale`, a return times that scale is a change in price, and prices may be negative.
    `last_point` counts the four points up to a future's settlement, after which its price stands still.
    """

    overnight_share: float
    spot: float
    dividends: Floats
    difference_scale: float = 0.0
    last_point: int = 4
    overnight: Marginal | None = None
    carry: Carry | None = None
    short_term: ShortTerm | None = None
    special_dividends: Floats = field(default_factory=lambda: np.zeros(2))
    opening: Opening | None = None
    jumps: list[Jump] = field(default_factory=list)


@dataclass
class PriceScenarios:
    open_1: Floats
    close_1: Floats
    open_2: Floats
    close_2: Floats


def price_scenarios(model: PriceModel, simulation: Simulation) -> PriceScenarios:
    return simulate_prices(model, draws.factor_normal(model.loading, simulation), simulation)


def simulate_prices(
    model: PriceModel, normal: Floats, simulation: Simulation, needs_opens: bool = True
) -> PriceScenarios:
    """A dividend leaves the price at the open. Opens that neither the caller nor a settlement needs are NaN.

    Without a factor of its own, the overnight return is sqrt(w h) times the shock of its `opening`. A run of format 1
    gives none, and takes w r + sqrt(w (1 - w) h) * own normal.
    """
    days = returns_and_variances(model, normal, simulation)
    passing = model.short_term.weight * daily_returns(model.short_term.factor, simulation) if model.short_term else None
    nights: Floats | None = np.full((2, 1), np.nan)
    if needs_opens or model.last_point < 4:
        nights = daily_returns(model.overnight, simulation) if model.overnight else None
    rates = daily_curve_shocks(model.carry.curve, simulation) if model.carry else None
    points, share = [np.full(len(normal), model.spot)], model.overnight_share
    opens = None
    if model.opening and nights is None:
        opening, share = draws.opening_normal(normal, model.opening, simulation)
        first = unit_shocks(model, opening, simulation)
        opens = first, draws.second_day(first, simulation)
    for day, (returns, variance) in enumerate(days):
        if passing is not None:
            returns = returns + passing[day]
        if nights is not None:
            night = nights[day]
        elif opens:
            night = np.sqrt(share * variance) * opens[day] + (0 if passing is None else share * passing[day])
        else:
            own = simulation.normal("overnight", str(day), model.loading.factor)
            night = share * returns + np.sqrt(share * (1 - share) * variance) * own
        if rates and model.carry:
            returns = returns + model.carry.years * rates[day].shift(model.carry.years)
        close, jump = points[-1], jump_returns(model.jumps, day + 1, simulation)
        for move in (night + jump, returns + jump):
            if model.difference_scale:
                points.append(close + model.difference_scale * move)
            else:
                points.append(np.maximum(close * np.exp(move) - model.dividends[day], 1e-9 * model.spot))
    return PriceScenarios(*(points[min(n, model.last_point)] for n in range(1, 5)))
