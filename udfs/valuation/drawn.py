"""An underlying's scenarios, drawn once in a build however many passes and tables ask for them."""

import hashlib
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from tailhouse.udfs.arrays import Floats, SmallInts
from tailhouse.udfs.copula.draws import Simulation, factor_normal
from tailhouse.udfs.scenarios.pivots import every_pivot_ratio, pivot_ratios
from tailhouse.udfs.scenarios.prices import PriceModel, PriceScenarios, simulate_prices
from tailhouse.udfs.scenarios.returns import Marginal
from tailhouse.udfs.valuation.keeping import shelf

Model = TypeVar("Model")


@dataclass
class Steps:
    open_1: SmallInts
    close_1: SmallInts
    open_2: SmallInts
    close_2: SmallInts


@dataclass
class StoredPrices:
    """The prices as they are, or else as whole steps."""

    prices: PriceScenarios | None
    steps: Steps | None


def drawn_prices(model: PriceModel, simulation: Simulation, needs_opens: bool = True) -> tuple[Floats, PriceScenarios]:
    """The factor's normal, which its volatility follows, and its prices. What goes on a shelf is drawn whole."""
    if shelf("draws") is None:
        normal = factor_normal(model.loading, simulation)
        return normal, simulate_prices(model, normal, simulation, needs_opens)
    normal, *prices = _once(_normal_and_prices, model, simulation)
    return normal, PriceScenarios(*prices)


def drawn_ratios(pivots: list[Marginal], options: int, simulation: Simulation) -> Callable[[int], Floats]:
    """The ratios of a pivot, by its number. A few options use few of them, which are then drawn as they are needed."""
    if options < len(pivots):
        return cache(lambda number: pivot_ratios(pivots[number], simulation))
    return list(_once(every_pivot_ratio, pivots, simulation)).__getitem__


def stored_prices(model: PriceModel, scale: float, simulation: Simulation) -> StoredPrices:
    """In whole steps of 1 / scale, which take less room, unless the scale is NaN or a price would not fit in them."""
    _, prices = drawn_prices(model, simulation)
    steps = np.array(list(vars(prices).values())) * scale
    sizes = np.abs(steps)
    if sizes.min() >= 1 and sizes.max() < np.iinfo(np.int32).max:
        return StoredPrices(None, Steps(*np.rint(steps, out=steps).astype(np.int32)))
    return StoredPrices(prices, None)


def _normal_and_prices(model: PriceModel, simulation: Simulation) -> Floats:
    normal = factor_normal(model.loading, simulation)
    return np.array([normal, *vars(simulate_prices(model, normal, simulation)).values()])


def _once(draw: Callable[[Model, Simulation], Floats], model: Model, simulation: Simulation) -> Floats:
    """The rows that `draw` gives, from the shelf if they were left there."""
    if (kept := shelf("draws")) is None:
        return draw(model, simulation)
    key = hashlib.sha256(pickle.dumps((model, simulation))).digest()
    if key in kept:
        return kept[key].reshape(-1, simulation.scenarios)
    kept.put(key, (rows := draw(model, simulation)).ravel())
    return rows
