"""One expiry's quotes, and what they say about time value."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.pricing.black import time_values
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
        extra = time_values(forward, self.strike, vols * np.sqrt(expiry.years))
        european = expiry.discount * (self.payoffs(forward) + extra)
        if not expiry.is_american:
            return european, np.zeros(len(vols))
        premium = premiums_today(self.sign, self.strike, vols, expiry, forward / expiry.growth)
        return european, np.maximum(premium, self.payoffs(spot) - european)

    def time_value_bounds(self, premium: Floats, expiry: Expiry, forward: float) -> tuple[Floats, Floats]:
        """Bid and ask as undiscounted European time value, which a call and a put of one strike share."""
        payoffs = self.payoffs(forward)
        return (self.bid - premium) / expiry.discount - payoffs, (self.ask - premium) / expiry.discount - payoffs
