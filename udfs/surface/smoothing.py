"""The smoothed prices and the smile of each of an underlying's expiries."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from tailhouse.udfs.arrays import Bools, Columns, Floats, Ints
from tailhouse.udfs.compiling.decorators import brief, kernel
from tailhouse.udfs.pricing.black import implied_deviations, time_values
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.reductions import is_finite
from tailhouse.udfs.surface.convex import arbitrage_free
from tailhouse.udfs.surface.quotes import Quotes
from tailhouse.udfs.surface.smile import Slice, Smile
from tailhouse.udfs.surface.target import interpolated, target_deviations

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
    listed, moneyness = np.unique(quotes.strike), np.log(quotes.strike / forward)
    before = earlier or Slice(0.0, Smile(np.empty(0), np.empty(0)))
    floor = before.smile.log_moneyness, before.smile.vol * math.sqrt(before.years)
    european, premium = quotes.values(np.full(len(quotes.sign), 0.01), expiry, spot)
    for _ in range(_AMERICAN_ROUNDS if expiry.is_american else 1):
        bids, asks = quotes.time_value_bounds(premium, expiry, forward)
        broken = (asks <= 0) | (bids >= np.minimum(forward, quotes.strike))
        asks[broken] = np.nan
        if math.isnan(scale := _scale(forward, quotes.strike, bids, asks)):
            return None
        strikes = _with_fillers(forward, listed, scale)
        low, high = _bands(forward, strikes, strikes.searchsorted(quotes.strike), quotes.sign, bids, asks)
        deviations = _fit(forward, strikes, low, high, settings.smile_stiffness, *floor)
        # Far out the time value is too small for a double, and any volatility gives it.
        found = np.isfinite(deviations)
        if not found.any():
            return None
        smile = Smile(np.log(strikes[found] / forward), deviations[found] / root)
        vols = smile.at(moneyness)
        european, premium = quotes.values(vols, expiry, spot)
    return Smoothed(forward, smile.atm_vol, smile, SmoothedSeries(european + premium, vols, broken))


@kernel
def _fit(
    forward: float, strikes: Floats, low: Floats, high: Floats, stiffness: float, places: Floats, floor: Floats
) -> Floats:
    """The deviation at each strike, or NaN. `floor` holds the earlier slice's, at the log moneyness of `places`."""
    target = target_deviations(forward, strikes, low, high, stiffness)
    if not is_finite(target):
        return np.full(len(strikes), np.nan)
    values = arbitrage_free(forward, strikes, time_values(forward, strikes, target), low, high)
    if len(floor):
        moneyness, lifted, is_inverted = np.empty(len(strikes)), np.empty(len(strikes)), False
        for i, strike in enumerate(strikes):
            moneyness[i] = math.log(strike / forward)
        for i, least in enumerate(time_values(forward, strikes, interpolated(moneyness, places, floor))):
            lifted[i] = max(values[i], min(least, high[i]))
            is_inverted |= lifted[i] > values[i] + _SLACK * forward
        if is_inverted:
            values = arbitrage_free(forward, strikes, lifted, low, high)
    return implied_deviations(forward, strikes, values)


def _scale(forward: float, quoted: Floats, bids: Floats, asks: Floats) -> float:
    """The median deviation of the three quotes nearest the money that imply one, and at most 1. NaN if none does."""
    deviations = implied_deviations(forward, quoted, np.where(bids > 0, (bids + asks) / 2, np.nan))
    known = np.isfinite(deviations)
    nearest: list[float] = deviations[known][np.abs(quoted[known] - forward).argsort(kind="stable")[:3]].tolist()
    return min(median(nearest), 1.0) if nearest else math.nan


@brief
def _with_fillers(forward: float, listed: Floats, scale: float) -> Floats:
    """The listed strikes, which rise, and more wherever they leave a gap."""
    strikes, count, n = np.empty(len(listed) + len(_FILLERS)), 0, 0
    for filler, room in zip(_FILLERS, _FILLER_ROOM):  # noqa: B905  # numba lacks `strict`
        strike = forward * math.exp(scale * filler)
        while n < len(listed) and listed[n] <= strike:
            strikes[count], count, n = listed[n], count + 1, n + 1
        is_clear = count == 0 or strike > strikes[count - 1]
        for neighbour in listed[max(n - 1, 0) : n + 1]:
            is_clear &= abs(filler - math.log(neighbour / forward) / scale) > room
        if is_clear:
            strikes[count], count = strike, count + 1
    for strike in listed[n:]:
        strikes[count], count = strike, count + 1
    return strikes[:count]


@brief
def _bands(
    forward: float, strikes: Floats, places: Ints, signs: Floats, bids: Floats, asks: Floats
) -> tuple[Floats, Floats]:
    """What a strike's call and put both allow. If they disagree, the one that is out of the money decides."""
    low, high, decider = np.zeros(len(strikes)), np.full(len(strikes), np.inf), np.full(len(strikes), -1)
    for n, i in enumerate(places):
        if np.isfinite(asks[n]):
            low[i], high[i] = max(low[i], bids[n]), min(high[i], asks[n])
            if (signs[n] > 0) == (strikes[i] >= forward):
                decider[i] = n
    for i, n in enumerate(decider):
        if n >= 0 and low[i] > high[i]:
            low[i], high[i] = bids[n], asks[n]
    return low, high
