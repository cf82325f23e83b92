"""Today's price and Greeks of an exotic option, on its underlying's surface."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.exotics import Exotic, effective_strikes, exotic_prices, outlook
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry
from tailhouse.udfs.pricing.greeks import Greeks, call_delta
from tailhouse.udfs.surface.clock import Clock, smile_on_clock
from tailhouse.udfs.surface.smile import Slice, smile_vol

# Where two expiries leave no room between them, the period keeps this share of the later one's volatility.
_LEAST_FORWARD_SHARE = 0.5


@dataclass
class ExoticGreeks(Greeks):
    """`implied_vol` and `call_delta` are those of its effective strike."""

    implied_vol: float


class TodaysSmiles:
    """Each strike keeps today's volatility, plus `shift`, whatever the price does."""

    def __init__(
        self, surface: list[Slice], expiry: Expiry, spot: float, clock: Clock, shift: Floats | float = 0.0
    ) -> None:
        self.smile = cache(partial(smile_on_clock, surface, clock=clock))
        self._expiry, self._spot, self._shift = expiry, spot, shift

    def forward(self, years: float) -> float:
        return self._expiry.until(years).forward(self._spot)

    def vols(self, years: float, strikes: Floats, forwards: Floats) -> Floats:
        return self.smile(years).at(np.log(strikes / self.forward(years))) + self._shift

    def vol(self, years: float, strike: float) -> float:
        return smile_vol(self.smile(years), math.log(strike / self.forward(years)))

    def forward_vols(self, start: float, end: float, log_moneyness: Floats) -> Floats:
        """Today's smile for the period's length, scaled to the forward volatility at the money."""
        earlier, later, shape = self.smile(start).atm_vol, self.smile(end).atm_vol, self.smile(end - start)
        variance = max((later**2 * end - earlier**2 * start) / (end - start), (_LEAST_FORWARD_SHARE * later) ** 2)
        scale = math.sqrt(variance) / shape.atm_vol
        return scale * shape.at(log_moneyness / scale) + self._shift


def exotic_measures(exotic: Exotic, expiry: Expiry, spot: float, surface: list[Slice], clock: Clock) -> ExoticGreeks:
    """By central differences."""
    smiles, years, day = TodaysSmiles(surface, expiry, spot, clock), max(expiry.years, 1e-6), 1 / DAYS_A_YEAR
    (strike,) = effective_strikes(exotic, outlook(exotic, expiry, 0.0, exotic.past(), np.array([spot]), None))
    vol = smiles.vol(years, strike)
    bump = min(0.02 * vol * math.sqrt(years), 0.1)
    spots = spot * (1 + bump * np.array([0, -1, 1, 0, 0]))
    shifted = TodaysSmiles(surface, expiry, spot, clock, vol * np.array([0, 0, 0, -0.01, 0.01]))
    today, below, above, calm, wild = exotic_prices(exotic, expiry, 0.0, exotic.past(), spots, shifted)
    falling = np.count_nonzero((exotic.fixings.day != 0) & (exotic.fixings.years <= day + 1e-12))
    (tomorrow,) = exotic_prices(exotic, expiry, day, exotic.past() + [spots[:1]] * falling, spots[:1], smiles)
    return ExoticGreeks(
        price=today,
        delta=(above - below) / (2 * bump * spot),
        gamma=(above - 2 * today + below) / (bump * spot) ** 2,
        vega=(wild - calm) / (0.02 * vol) / 100,
        theta=tomorrow - today,
        call_delta=call_delta(math.log(strike / expiry.forward(spot)), vol, years),
        implied_vol=vol,
    )
