"""Volatility index futures and variance futures, in every scenario of the S&P 500 surface."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Opening, Simulation, factor_normal
from tailhouse.udfs.futures.mean_reverting import Reversion, remainder_ratio
from tailhouse.udfs.futures.replication import shocked_total_variance, total_variance
from tailhouse.udfs.scenarios.prices import PriceModel, PriceScenarios, price_scenarios
from tailhouse.udfs.scenarios.smile import ShockedSmile
from tailhouse.udfs.scenarios.volatility import MONTH, SurfaceShocks, VolatilityModel, VolatilitySettings
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.surface.smile import Slice, smile_at

# A surface that puts a future further than this factor from its market price is too rough to price its risk.
_MOST_MISS = 1.5


@dataclass
class VarianceTerms:
    """`points` is the price of one unit of total variance. With `reversion`, that moves the remainder."""

    points: float
    index: PriceModel
    reversion: Reversion | None


@dataclass
class SurfaceFuture:
    """`day_shares` is how much of each day's variance comes before it settles. `surface` may be empty."""

    price: float
    years: float
    day_shares: Floats
    volatility: VolatilityModel
    surface: list[Slice]
    variance: VarianceTerms | None
    opening: Opening | None = None


def surface_future_scenarios(
    future: SurfaceFuture, horizon: float, simulation: Simulation, settings: VolatilitySettings
) -> PriceScenarios:
    """Its price at the horizon, or at settlement if that is sooner, for all four points."""
    prices = _prices(future, horizon, simulation, settings)
    return PriceScenarios(prices, prices, prices, prices)


def at_every_point(
    future: SurfaceFuture, close_years: Floats, simulation: Simulation, settings: VolatilitySettings
) -> PriceScenarios:
    """Its price at each open and close, which only an option that expires before it needs."""
    assert future.opening, "a run that asks for opens says how they are drawn"
    night = future.opening.share
    shares = np.minimum(future.day_shares, np.array([[night, 0], [1, 0], [1, night], [1, 1]]))
    points = zip((replace(future, day_shares=row) for row in shares), np.repeat(close_years[1:], 2), strict=True)
    return PriceScenarios(*(_prices(until, years, simulation, settings) for until, years in points))


def _prices(future: SurfaceFuture, horizon: float, simulation: Simulation, settings: VolatilitySettings) -> Floats:
    if not future.day_shares.any():
        return np.full(simulation.scenarios, future.price)
    normal, elapsed = factor_normal(future.volatility.anchor, simulation), min(horizon, future.years)
    # The month that a volatility index spans is the same whenever the future is valued, so no variance leaves it.
    model = future.volatility if future.variance else replace(future.volatility, clock=Clock())
    shocks = SurfaceShocks(model, normal, elapsed, simulation, settings, future.day_shares, future.opening)
    return _variance_future(future, future.variance, shocks) if future.variance else _index_future(future, shocks)


def _index_future(future: SurfaceFuture, shocks: SurfaceShocks) -> Floats:
    """F = 100 sqrt(forward variance) exp(-v / 2) + basis, on the 30 days after expiry.

    The basis makes today's value the market price. Where the chain does not reach, the future's own price gives
    today's forward variance.
    """
    near, far, left = future.years, future.years + MONTH, future.years - shocks.elapsed
    now, later = _convexity(shocks, near), _convexity(shocks, left)
    if future.surface and future.surface[-1].years >= far:
        today = 100 * math.sqrt(max(_today(future, far) - _today(future, near), 0) / MONTH) * now
        if 1 / _MOST_MISS < today / future.price < _MOST_MISS:
            variance = np.maximum(_shocked(future, far, shocks) - _shocked(future, near, shocks), 0) / MONTH
            # A negative basis must not take the price to zero.
            return np.maximum(100 * np.sqrt(variance) * later + future.price - today, 0.1 * future.price)
    return future.price * shocks.forward_ratio(left, left + MONTH) * later / now


def _convexity(shocks: SurfaceShocks, years: float) -> float:
    """exp(-v / 2), where v is nu^2 times the integral to expiry of the square of g's mean over the next 30 days."""
    starts = (np.arange(200) + 0.5) / 200 * years
    ends = starts + MONTH
    means = (ends * shocks.tenor_weight(ends) - starts * shocks.tenor_weight(starts)) / MONTH
    return math.exp(-(shocks.model.vol_of_vol**2) * float(np.mean(means**2)) * years / 2)


def _variance_future(future: SurfaceFuture, terms: VarianceTerms, shocks: SurfaceShocks) -> Floats:
    """The two simulated days are added to realized variance, and the remainder is replicated again."""
    index = price_scenarios(terms.index, shocks.simulation)
    first, second = np.log(index.close_1 / terms.index.spot), np.log(index.close_2 / index.close_1)
    nights = np.log(index.open_1 / terms.index.spot), np.log(index.open_2 / index.close_1)
    days = zip(future.day_shares, (first, second), nights, strict=True)
    realized = sum((day if share == 1 else night) ** 2 for share, day, night in days if share)
    today = _today(future, future.years)
    if terms.reversion:
        returns = np.array([first, second])
        later = today * remainder_ratio(terms.reversion, returns, future.years, shocks.elapsed, shocks.simulation)
    else:
        later = _shocked(future, future.years, shocks)
    return future.price + terms.points * (realized + later - today)


def _today(future: SurfaceFuture, years: float) -> float:
    """Today's total variance to that time."""
    return total_variance(smile_at(future.surface, years), years)


def _shocked(future: SurfaceFuture, years: float, shocks: SurfaceShocks) -> Floats:
    """The total variance from the horizon to that time, in each scenario."""
    ones = np.ones(shocks.simulation.scenarios)
    if years <= shocks.elapsed + 1e-12:
        return 0 * ones
    return shocked_total_variance(ShockedSmile(smile_at(future.surface, years), years, 1.0, ones, shocks))
