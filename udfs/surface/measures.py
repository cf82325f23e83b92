"""What one expiry's quotes say about volatility and the cost of trading it, on any day."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.pricing.black import implied_deviations, payoffs, sensitivities
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.surface.parity import ParitySettings, implied_spot
from tailhouse.udfs.surface.quotes import Quotes


@dataclass
class QuoteMeasures(Columns):
    """Vega is per unit of the underlying and volatility point. `half_spread` is in volatility points."""

    call_delta: Floats
    vega: Floats
    half_spread: Floats
    implied_vol: Floats


def measure_quotes(quotes: Quotes, years: float, rate: float, settings: ParitySettings) -> QuoteMeasures | None:
    """None without a parity forward. Only quotes that are bid and out of the money have a spread and a volatility.

    The other options' Greeks are taken at theirs. Their early-exercise premium is small, and is ignored.
    """
    expiry = Expiry(years, rate, rate, False, np.empty(0), np.empty(0))
    forward = implied_spot(quotes, expiry, settings)
    counts = (payoffs(quotes.sign, forward, quotes.strike) == 0) & (quotes.bid > 0)
    middles = np.where(counts, (quotes.bid + quotes.ask) / 2 / expiry.discount, np.nan)
    own = implied_deviations(forward, quotes.strike, middles)
    known = np.flatnonzero(np.isfinite(own))
    if not len(known):
        return None
    known = known[np.argsort(quotes.strike[known], kind="stable")]
    deltas, slopes = sensitivities(forward, quotes.strike, np.interp(quotes.strike, quotes.strike[known], own[known]))
    vegas = expiry.discount * slopes * math.sqrt(years) / 100
    spreads = np.where(np.isfinite(own), quotes.ask - quotes.bid, np.nan)
    return QuoteMeasures(deltas, vegas, spreads / 2 / np.maximum(vegas, 1e-300), own / math.sqrt(years))
