"""The forward that put-call parity implies: F = K + (C - P) / discount, less any early-exercise premium."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from tailhouse.udfs.arrays import Floats, IntRows, Ints
from tailhouse.udfs.compiling.decorators import brief
from tailhouse.udfs.pricing.black import implied_deviations
from tailhouse.udfs.pricing.expiry import Expiry, escrow
from tailhouse.udfs.surface.quotes import Quotes

_AMERICAN_ROUNDS = 4


@dataclass
class ParitySettings:
    parity_pairs: int
    max_funding_spread: float


def implied_rate(quotes: Quotes, expiry: Expiry, settings: ParitySettings) -> float:
    """The curve's rate, unless European pairs far from the money break parity at it.

    Boxes trade at a spread over the curve, and over a year that can exceed their bid and ask. The rate is then
    the middle of those at which the most pairs keep parity.
    """
    pairs = _nearest_pairs(quotes, len(quotes.sign))
    count = len(pairs.sign) // 2
    if expiry.is_american or count <= settings.parity_pairs:
        return expiry.rate
    strikes, gaps, halves = _differences(pairs.strike, pairs.bid, pairs.ask, np.zeros(2 * count))
    near, steps = slice(settings.parity_pairs), 100
    rates = expiry.rate + settings.max_funding_spread * np.arange(-steps, steps + 1) / steps
    # C - P + discount K is the discounted forward, the same at every strike.
    prepaid = gaps + np.exp(-rates * expiry.years)[:, None] * strikes
    centre = np.average(prepaid[:, near], axis=1, weights=halves[near] ** -2.0)
    kept = np.sum(np.abs(prepaid - centre[:, None]) <= halves, axis=1)
    if kept[steps] >= kept.max() - max(0.02 * count, 1):
        return expiry.rate
    return float(np.median(rates[kept == kept.max()]))


def implied_spot(quotes: Quotes, expiry: Expiry, settings: ParitySettings) -> float:
    """The spot at which the expiry's own borrow rate gives the parity forward; NaN without a pair."""
    return _solve(quotes, expiry, math.nan, settings.parity_pairs)[0]


def implied_borrow(quotes: Quotes, expiry: Expiry, spot: float, settings: ParitySettings) -> float:
    """The borrow rate that carries `spot` to the parity forward; NaN without a pair."""
    return _solve(quotes, expiry, spot, settings.parity_pairs)[1]


def _solve(quotes: Quotes, expiry: Expiry, known_spot: float, count: int) -> tuple[float, float]:
    """The premiums depend on the forward and the forward on them, so American options take a few rounds."""
    pairs = _nearest_pairs(quotes, count)
    premium, spot = np.zeros(len(pairs.sign)), known_spot
    for remaining in reversed(range(_AMERICAN_ROUNDS if expiry.is_american else 1)):
        forward = _forward(pairs, premium, expiry.discount) if len(premium) else math.nan
        if not forward > 0:
            return math.nan, math.nan
        if math.isnan(known_spot):
            spot = forward / expiry.growth + escrow(expiry, 0.0)
        else:
            expiry = expiry._replace(borrow=expiry.borrow + math.log(expiry.forward(spot) / forward) / expiry.years)
        if remaining:
            middle = np.add(*pairs.time_value_bounds(premium, expiry, forward)) / 2
            shared = np.minimum(*middle.reshape(2, -1))
            deviations = implied_deviations(forward, pairs.strike, np.concatenate([shared, shared]))
            premium = pairs.values(np.fmax(deviations / math.sqrt(expiry.years), 0.01), expiry, spot)[1]
    return spot, expiry.borrow


def _nearest_pairs(quotes: Quotes, count: int) -> Quotes:
    """The calls, then the puts, of the strikes nearest the money at which both are bid."""
    pairs = _pairs(quotes.strike.argsort(kind="stable"), quotes.sign, quotes.strike, quotes.bid)
    calls, puts = (quotes.bid + quotes.ask)[pairs]
    return quotes.take(pairs[:, np.abs(calls - puts).argsort(kind="stable")[:count]].ravel())


@brief
def _pairs(by_strike: Ints, signs: Floats, strikes: Floats, bids: Floats) -> IntRows:
    """A row of calls over a row of puts: the first of each that is bid, at the strikes that have both."""
    pairs, count, call, put = np.empty((2, len(signs)), np.int64), 0, -1, -1
    for n, row in enumerate(by_strike):
        if bids[row] > 0:
            call = row if call < 0 and signs[row] > 0 else call
            put = row if put < 0 and signs[row] < 0 else put
        if n + 1 == len(signs) or strikes[by_strike[n + 1]] != strikes[row]:
            pairs[0, count], pairs[1, count] = call, put
            count, call, put = count + (min(call, put) >= 0), -1, -1
    return pairs[:, :count]


@brief
def _differences(strikes: Floats, bids: Floats, asks: Floats, premium: Floats) -> tuple[Floats, Floats, Floats]:
    """Each pair's strike, its European call less put, and how far either way the quotes let that lie."""
    count = len(strikes) // 2
    gaps, halves = np.empty(count), np.empty(count)
    for call in range(count):
        put = count + call
        gaps[call] = ((bids[call] + asks[call]) / 2 - premium[call]) - ((bids[put] + asks[put]) / 2 - premium[put])
        halves[call] = ((asks[call] - bids[call]) + (asks[put] - bids[put])) / 2 + 1e-9 * strikes[call]
    return strikes[:count], gaps, halves


def _forward(pairs: Quotes, premium: Floats, discount: float) -> float:
    strikes, gaps, halves = _differences(pairs.strike, pairs.bid, pairs.ask, premium)
    centres = strikes + gaps / discount
    return _agreed(centres, halves / discount, median(centres.tolist()))


@brief
def _agreed(centres: Floats, halves: Floats, usual: float) -> float:
    """Each pair allows a range of forwards. Average those that agree, and stay inside what they all allow.

    Of groups that are equally large, the one nearest the usual value counts.
    """
    forward, largest, nearest = np.nan, 0, np.inf
    for i in range(len(centres)):
        least, most, distance = centres[i] - halves[i], np.inf, abs(centres[i] - usual)
        count, total, weight = 0, 0.0, 0.0
        for j in range(len(centres)):
            if centres[j] - halves[j] <= least <= centres[j] + halves[j]:
                most, count = min(most, centres[j] + halves[j]), count + 1
                total, weight = total + centres[j] / halves[j] ** 2, weight + 1 / halves[j] ** 2
        if count > largest or (count == largest and distance < nearest):
            inset, largest, nearest = (most - least) / 4, count, distance
            forward = min(max(total / weight, least + inset), most - inset)
    return forward
