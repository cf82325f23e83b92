"""The smoothed prices and the smile of each of an underlying's expiries."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from tailhouse.udfs.arrays import Bools, Columns, Floats
from tailhouse.udfs.pricing.black import implied_deviations, time_values
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.surface.convex import arbitrage_free
from tailhouse.udfs.surface.quotes import Quotes
from tailhouse.udfs.surface.smile import Slice, Smile
from tailhouse.udfs.surface.target import target_deviations

# Standardised moneyness of the strikes that fill gaps in a chain and extend it.
_FILLERS = 2 * np.sinh(np.linspace(-3.6, 3.6, 61))
_FILLER_ROOM = 0.4 * np.gradient(_FILLERS)
_AMERICAN_ROUNDS = 3
# A calendar spread that is inverted by less than this share of the forward is left.
_SLACK = 1e-7


@dataclass
class SmoothingSettings:
    smile_stiffness: float


@dataclass
class SmoothedSeries(Columns):
    price: Floats
    implied_vol: Floats
    breaks_bounds: Bools


@dataclass
class Smoothed:
    """`series` is in the order of the quotes."""

    forward: float
    atm_vol: float
    smile: Smile
    series: SmoothedSeries


@dataclass
class Chain:
    quotes: Quotes
    terms: Expiry


def smooth_surface(chains: list[Chain], spot: float, settings: SmoothingSettings) -> list[Smoothed | None]:
    """Chains come in order of time, so that each can be kept from falling below the one before."""
    fits, slices = [], list[Slice]()
    for chain in chains:
        earlier = next((piece for piece in reversed(slices) if piece.years < chain.terms.years), None)
        fits.append(fit := smooth(chain.quotes, chain.terms, spot, settings, earlier))
        if fit:
            slices.append(Slice(chain.terms.years, fit.smile))
    return fits


def smooth(
    quotes: Quotes, expiry: Expiry, spot: float, settings: SmoothingSettings, earlier: Slice | None = None
) -> Smoothed | None:
    """None where no quote is bid above its intrinsic value, so that none implies a volatility.

    Total variance is lifted to the earlier slice's as far as the asks allow.
    An American option's premium depends on the volatility being fitted, so it takes a few rounds.
    """
    forward, root = expiry.forward(spot), math.sqrt(expiry.years)
    european, premium = quotes.values(np.full(len(quotes.sign), 0.01), expiry, spot)
    for _ in range(_AMERICAN_ROUNDS if expiry.is_american else 1):
        bids, asks = quotes.time_value_bounds(premium, expiry, forward)
        broken = (asks <= 0) | (bids >= np.minimum(forward, quotes.strike))
        usable = np.isfinite(asks) & ~broken
        strikes = _with_fillers(forward, quotes.strike, np.where(usable & (bids > 0), (bids + asks) / 2, np.nan))
        if not len(strikes):
            return None
        low, high = _bands(forward, strikes, quotes, usable, bids, asks)
        target = target_deviations(forward, strikes, low, high, settings.smile_stiffness)
        if not np.isfinite(target).all():
            return None
        values = arbitrage_free(forward, strikes, time_values(forward, strikes, target), low, high)
        if earlier:
            least = earlier.smile.at(np.log(strikes / forward)) * math.sqrt(earlier.years)
            lifted = np.maximum(values, np.minimum(time_values(forward, strikes, least), high))
            if np.any(lifted > values + _SLACK * forward):
                values = arbitrage_free(forward, strikes, lifted, low, high)
        deviations = implied_deviations(forward, strikes, values)
        # Far out the time value is too small for a double, and any volatility gives it.
        found = np.isfinite(deviations)
        if not found.any():
            return None
        smile = Smile(np.log(strikes[found] / forward), deviations[found] / root)
        vols = smile.at(np.log(quotes.strike / forward))
        european, premium = quotes.values(vols, expiry, spot)
    return Smoothed(forward, smile.atm_vol, smile, SmoothedSeries(european + premium, vols, broken))


def _with_fillers(forward: float, quoted: Floats, middles: Floats) -> Floats:
    """The quoted strikes, and more wherever they leave a gap. Empty if no quote implies a volatility."""
    deviations = implied_deviations(forward, quoted, middles)
    known = np.flatnonzero(np.isfinite(deviations))
    if not len(known):
        return np.empty(0)
    scale = min(median(deviations[known[np.abs(quoted[known] - forward).argsort(kind="stable")[:3]]]), 1.0)
    taken = np.log(quoted / forward) / scale
    is_clear = np.abs(_FILLERS[:, None] - taken).min(axis=1) > _FILLER_ROOM
    return np.union1d(quoted, forward * np.exp(scale * _FILLERS[is_clear]))


def _bands(
    forward: float, strikes: Floats, quotes: Quotes, usable: Bools, bids: Floats, asks: Floats
) -> tuple[Floats, Floats]:
    """What a strike's call and put both allow. If they disagree, the one that is out of the money decides."""
    low, high = np.zeros(len(strikes)), np.full(len(strikes), np.inf)
    places = np.searchsorted(strikes, quotes.strike)
    np.maximum.at(low, places[usable], bids[usable])
    np.minimum.at(high, places[usable], asks[usable])
    decides = usable & (low > high)[places] & (quotes.sign == np.where(quotes.strike >= forward, 1, -1))
    low[places[decides]], high[places[decides]] = bids[decides], asks[decides]
    return low, high
