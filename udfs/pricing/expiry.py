"""What the options of one expiry share: time, rates and the cash dividends before it."""

import math
from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import brief, inlined, kernel

DAYS_A_YEAR = 365.0
BUSINESS_DAYS_A_YEAR = 252.0


class Expiry(NamedTuple):
    """Rates are continuous, per year. `borrow` is every yield that the dividends do not explain.

    A dividend's time is the last moment at which exercising a call still earns it.
    """

    years: float
    rate: float
    borrow: float
    is_american: bool
    dividend_years: Floats
    dividend_amounts: Floats

    @property
    def discount(self) -> float:
        return math.exp(-self.rate * self.years)

    @property
    def growth(self) -> float:
        """The forward over the escrowed price."""
        return math.exp((self.rate - self.borrow) * self.years)

    def forward(self, spot: float) -> float:
        return escrowed_spot(self, float(spot)) * self.growth

    def until(self, years: float) -> "Expiry":
        """An earlier expiry at the same rates."""
        before = self.dividend_years < years - 1e-9
        return self._replace(
            years=years, dividend_years=self.dividend_years[before], dividend_amounts=self.dividend_amounts[before]
        )

    def after(self, elapsed: float) -> "Expiry":
        """The same expiry when that many years have passed."""
        ahead = self.dividend_years >= elapsed - 1e-12
        return self._replace(
            years=self.years - elapsed,
            dividend_years=np.maximum(self.dividend_years[ahead] - elapsed, 0.0),
            dividend_amounts=self.dividend_amounts[ahead],
        )


class RateMove:
    """An expiry's discount factor and growth in each scenario of a shift in its rate. A future does not grow."""

    def __init__(self, expiry: Expiry, shift: Floats, is_on_future: bool = False) -> None:
        self.shift, factor = shift, np.exp(shift * expiry.years)
        self.discount: Floats = expiry.discount / factor
        self.growth: Floats = expiry.growth * (np.ones(len(shift)) if is_on_future else factor)


@brief
def escrow(expiry: Expiry, time: float) -> float:
    """The value at `time` of the dividends that are still to come: sum(amount exp(-rate wait))."""
    total = 0.0
    for i in range(len(expiry.dividend_years)):
        wait = expiry.dividend_years[i] - time
        if wait >= 0:
            total += expiry.dividend_amounts[i] * math.exp(-expiry.rate * wait)
    return total


@inlined
def escrowed_price(spot: float, held_back: float) -> float:
    """The price less the dividends that are held back, and at least a millionth of the price."""
    return 1e-6 * spot if spot - held_back < 1e-6 * spot else spot - held_back


@brief
def escrowed_spot(expiry: Expiry, spot: float) -> float:
    return escrowed_price(spot, escrow(expiry, 0.0))


@kernel
def escrowed_prices(expiry: Expiry, spots: Floats) -> Floats:
    """Each price less the present value of the dividends, which leaves the part that moves."""
    result, held_back = np.empty(len(spots)), escrow(expiry, 0.0)
    for n in range(len(spots)):
        result[n] = escrowed_price(spots[n], held_back)
    return result


def forward_price(expiry: Expiry, spot: float) -> float:
    return expiry.forward(spot)
