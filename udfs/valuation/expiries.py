"""What is held in one expiry, and the prices of its underlying on the way to the horizon."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats, Ints
from tailhouse.udfs.pricing.exotics import Exotic
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.shared_trees import is_worth_sharing
from tailhouse.udfs.pricing.vanilla import Option
from tailhouse.udfs.scenarios.pivots import PivotShocks
from tailhouse.udfs.scenarios.prices import PriceScenarios
from tailhouse.udfs.scenarios.volatility import SurfaceShocks
from tailhouse.udfs.surface.smile import Slice, Smile


@dataclass
class Options(Columns):
    """Per unit of the underlying. `contract` numbers it within its underlying."""

    contract: Ints
    sign: Floats
    strike: Floats
    vol: Floats
    price: Floats

    def at(self, n: int) -> Option:
        return Option(self.sign[n], self.strike[n], self.vol[n])


@dataclass
class HeldExotic:
    contract: int
    terms: Exotic
    price: float


@dataclass
class HeldExpiry:
    """`expiry_day` is 0, 1 or 2 for an expiry inside the horizon, and -1 beyond it.

    `spot` is the price that the options imply, which moves in proportion to the underlying's close. Exotic options
    read the underlying's whole `surface`. An option is exercised at expiry if it pays at least `exercise_threshold`.
    """

    terms: Expiry
    spot: float
    expiry_day: int
    settles_at_open: bool
    is_physical: bool
    is_on_future: bool
    smile: Smile
    options: Options
    exotics: list[HeldExotic]
    surface: list[Slice] = field(default_factory=list)
    exercise_threshold: float = 0.01

    def horizon_spots(self, path: "Path") -> tuple[Floats, Floats]:
        """Black's formula ends at a price of zero. Returns prices above it, and how far they were lifted, which a put
        on a future gains dollar for dollar.
        """
        spots = self.spot / path.spot * path.at(2)
        lifted = np.maximum(spots, 1e-9 * self.spot)
        return lifted, lifted - spots

    def trees(self, path: "Path") -> "Trees":
        if path.trees is Trees.SHARED and not is_worth_sharing(self.terms, self.spot):
            return Trees.OWN
        return path.trees


class Trees(Enum):
    """Wide trees serve thousands of points close together, for a whole expiry or for each option on its own. Narrow
    ones serve a few that lie far apart.
    """

    SHARED = auto()
    OWN = auto()
    NARROW = auto()


@dataclass
class Path:
    """An underlying's simulated prices, the dividends of days 1 and 2, and the years to each of the three closes.

    `trees` are those that suit its points.
    """

    spot: float
    prices: PriceScenarios
    dividends: Floats
    years: Floats
    trees: Trees = Trees.OWN

    def at(self, day: int, is_open: bool = False) -> Floats:
        if day == 0:
            return np.full(len(self.prices.close_1), self.spot)
        first, second = self.prices.close_1, self.prices.close_2
        if is_open:
            first, second = self.prices.open_1, self.prices.open_2
        return first if day == 1 else second

    def share_value(self, bought: int) -> Floats:
        """A share at the horizon, with the dividends since the close of the day on which it was bought."""
        return self.prices.close_2 + float(self.dividends[bought:].sum())

    def with_cash(self, special_dividends: Floats) -> "Path":
        """What an option delivers once it is adjusted for a special dividend: the share, and that cash."""
        if not special_dividends.any():
            return self
        cash = np.repeat(np.cumsum(special_dividends), 2)
        prices = PriceScenarios(*(point + paid for point, paid in zip(vars(self.prices).values(), cash, strict=True)))
        return replace(self, prices=prices, dividends=self.dividends - special_dividends)


Shocks = SurfaceShocks | PivotShocks
