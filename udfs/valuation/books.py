"""The unit of work: everything held in one underlying, repriced once and added into each account."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.futures.surface_futures import SurfaceFuture
from tailhouse.udfs.scenarios.prices import PriceModel
from tailhouse.udfs.scenarios.rates import CurveModel, CurveShocks, curve_shocks
from tailhouse.udfs.scenarios.returns import Marginal
from tailhouse.udfs.scenarios.volatility import VolatilityModel, VolatilitySettings
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.valuation.bonds import HeldBond
from tailhouse.udfs.valuation.expiries import HeldExpiry
from tailhouse.udfs.valuation.holdings import Holdings

# A batch returns six lists an account, so batches are few. They depend on the books alone, and so do the sums.
_LEAST_BATCHES, _MOST_BATCHES, _BATCH_COST = 12, 256, 5000


@dataclass
class Withdrawal:
    """Units of a collateral security that an account might take back."""

    symbol: str
    contract: int
    account: int
    units: float


@dataclass
class Held:
    """Volatilities come from `pivots` if it has them. The Treasuries have only `bonds`."""

    underlying: str
    is_single_stock: bool
    volatility_model: VolatilityModel | None
    pivots: list[Marginal]
    expiries: list[HeldExpiry]
    bonds: list[HeldBond]
    holdings: Holdings
    withdrawals: list[Withdrawal]
    pivot_clock: Clock = field(default_factory=Clock, kw_only=True)


@dataclass
class Book(Held):
    """Prices come from `price_model` or else `surface_future`."""

    price_model: PriceModel | None
    surface_future: SurfaceFuture | None


@dataclass
class Priced:
    underlying: str
    model: PriceModel


@dataclass
class OnSurface:
    underlying: str
    model: SurfaceFuture


@dataclass
class World:
    """What every book shares. `close_years` is the time from today to the closes of days 0, 1 and 2."""

    close_years: Floats
    simulation: Simulation
    settings: VolatilitySettings
    curve_model: CurveModel
    shared_trees: bool = False

    @cached_property
    def curve(self) -> CurveShocks:
        return curve_shocks(self.curve_model, self.simulation)


class _Work(Protocol):
    expiries: list[HeldExpiry]
    holdings: Holdings


AnyBook = TypeVar("AnyBook", bound=_Work)


def with_models(held: list[Held], priced: list[Priced], on_surface: list[OnSurface]) -> list[Book]:
    """In order of underlying."""
    prices, futures = {row.underlying: row.model for row in priced}, {row.underlying: row.model for row in on_surface}
    return [
        Book(**vars(row), price_model=prices.get(row.underlying), surface_future=futures.get(row.underlying))
        for row in sorted(held, key=lambda row: row.underlying)
    ]


def batches(books: list[AnyBook]) -> list[list[AnyBook]]:
    """Runs of books that take about as long as each other. The unit of cost is one option."""
    costs = [
        15 + sum(len(held.options.contract) for held in book.expiries) + len(book.holdings.units) / 10 for book in books
    ]
    size = sum(costs) / min(max(sum(costs) / _BATCH_COST, _LEAST_BATCHES), _MOST_BATCHES)
    grouped: dict[float, list[AnyBook]] = {}
    for book, before in zip(books, np.cumsum(costs) - costs, strict=True):
        grouped.setdefault(before // size, []).append(book)
    return list(grouped.values())
