"""One expiry's quotes, and what they say about time value."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.compiling.decorators import brief
from tailhouse.udfs.pricing.black import payoff, time_values
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import premiums_today


@dataclass
class Quotes(Columns):
    """Per unit of the underlying. `sign` is 1 for a call. A quote that was set aside has NaN for both sides."""

    sign: Floats
    strike: Floats
    bid: Floats
    ask: Floats

    def payoffs(self, price: float) -> Floats:
        return np.maximum(self.sign * (price - self.strike), 0.0)

    def values(self, vols: Floats, expiry: Expiry, spot: float) -> tuple[Floats, Floats]:
        """Each option's European value at its volatility, and its early-exercise premium."""
        forward = expiry.forward(spot)
        european = _european(forward, self.sign, self.strike, vols, expiry.years, expiry.discount)
        if not expiry.is_american:
            return european, np.zeros(len(vols))
        premium = premiums_today(self.sign, self.strike, vols, expiry, forward / expiry.growth)
        return european, np.maximum(premium, self.payoffs(spot) - european)

    def time_value_bounds(self, premium: Floats, expiry: Expiry, forward: float) -> tuple[Floats, Floats]:
        """Bid and ask as undiscounted European time value, which a call and a put of one strike share."""
        return _bounds(forward, self.sign, self.strike, self.bid, self.ask, premium, expiry.discount)


@brief
def _european(forward: float, signs: Floats, strikes: Floats, vols: Floats, years: float, discount: float) -> Floats:
    values = np.empty(len(vols))
    for i in range(len(vols)):
        values[i] = vols[i] * math.sqrt(years)
    for i, extra in enumerate(time_values(forward, strikes, values)):
        values[i] = discount * (payoff(signs[i], forward, strikes[i]) + extra)
    return values


@brief
def _bounds(
    forward: float, signs: Floats, strikes: Floats, bids: Floats, asks: Floats, premium: Floats, discount: float
) -> tuple[Floats, Floats]:
    low, high = np.empty(len(signs)), np.empty(len(signs))
    for i in range(len(signs)):
        intrinsic = payoff(signs[i], forward, strikes[i])
        low[i], high[i] = (bids[i] - premium[i]) / discount - intrinsic, (asks[i] - premium[i]) / discount - intrinsic
    return low, high
