"""One expiry's quotes, and what they say about time value."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.compiling.decorators import brief
from tailhouse.udfs.pricing.black import d1, payoff, payoffs, undiscounted
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import premiums_today


@dataclass
class Quotes(Columns):
    """Per unit of the underlying. `sign` is 1 for a call. A quote that was set aside has NaN for both sides."""

    sign: Floats
    strike: Floats
    bid: Floats
    ask: Floats

    def values(self, vols: Floats, expiry: Expiry, spot: float) -> tuple[Floats, Floats]:
        """Each option's European value at its volatility, and its early-exercise premium."""
        forward = expiry.forward(spot)
        european = _european(forward, self.sign, self.strike, vols, expiry.years, expiry.discount)
        if not expiry.is_american:
            return european, np.zeros(len(vols))
        premium = premiums_today(self.sign, self.strike, vols, expiry, forward / expiry.growth)
        return european, np.maximum(premium, payoffs(self.sign, spot, self.strike) - european)

    def time_value_bounds(self, premium: Floats, expiry: Expiry, forward: float) -> tuple[Floats, Floats]:
        """Bid and ask as undiscounted European time value, which a call and a put of one strike share."""
        return _bounds(forward, self.sign, self.strike, self.bid, self.ask, premium, expiry.discount)


@brief
def _european(forward: float, signs: Floats, strikes: Floats, vols: Floats, years: float, discount: float) -> Floats:
    values = np.empty(len(vols))
    for i in range(len(vols)):
        strike, deviation = strikes[i], vols[i] * math.sqrt(years)
        values[i] = discount * undiscounted(signs[i], forward, strike, deviation, d1(forward, strike, deviation))
    return values


@brief
def _bounds(
    forward: float, signs: Floats, strikes: Floats, bids: Floats, asks: Floats, premium: Floats, discount: float
) -> tuple[Floats, Floats]:
    """(quote - premium) / discount - payoff at the forward, for the bid and for the ask."""
    low, high = np.empty(len(signs)), np.empty(len(signs))
    for i in range(len(signs)):
        intrinsic = payoff(signs[i], forward, strikes[i])
        low[i], high[i] = (bids[i] - premium[i]) / discount - intrinsic, (asks[i] - premium[i]) / discount - intrinsic
    return low, high
