"""The early-exercise premium from wide trees that all the strikes of an expiry share.

Over the strike, a premium depends only on volatility, on the distance ln(price / strike) / volatility, and on the
dividends over the strike. That space is cut into boxes which the expiry alone fixes, and a box gets its grid of
premiums when a scenario first falls in it. So a price depends neither on the other options nor on the other scenarios.
"""

import math
from typing import Any

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log, logs
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import exercise_limit, is_within_reach, tree_steps
from tailhouse.udfs.pricing.wide_tree import Box, add_from_grid, premium_grid

# This share of the first box's span of log volatility lies below the expiry's at-the-money volatility.
_BELOW = 0.42
# It reaches so many standard deviations out of the money, and into it.
_OUT, _IN = 5.0, 10.0
# But into the money it reaches at most this far in log price, and out of it twice that.
_MOST_REACH = 1.0
# Dividends, over the strike, are interpolated between multiples of this. The error is at most a quarter of it.
_PAYOUT_STEP = 2e-4
# With greater dividends than this share of the price, few strikes would lie between two such multiples.
_MOST_PAYOUT = 0.005


# A list of keys, each a sign, a total of dividends and a box, and a list of their grids.
Grids = tuple[Any, ...]


def is_worth_sharing(expiry: Expiry, spot: float) -> bool:
    return not expiry.is_american or sum(expiry.dividend_amounts.tolist()) <= _MOST_PAYOUT * spot


@kernel
def no_grids() -> Grids:
    """The first entry is never used. It tells numba the types of the lists."""
    return [(0.0, 0.0, Box(0.0, 0.0, 0.0, 0.0))], [np.empty((0, 0))]


@kernel
def shared_premiums(
    known: Grids, sign: float, strike: float, vols: Floats, log_prices: Floats, expiry: Expiry, atm_vol: float
) -> Floats:
    """Premium / (price + strike) at each volatility and log escrowed price. New grids join those `known`."""
    (keys, grids), shares, distances = known, np.zeros(len(vols)), np.empty(len(vols))
    lower, upper, weight = _payout_nodes(expiry, strike)
    for payout, part in ((lower, 1 - weight), (upper, weight)):
        left, n = _place(distances, sign, strike, vols, log_prices, expiry) if part else 0, 0
        log_vols = logs(vols) if left else vols
        while left:
            while math.isnan(distances[n]):
                n += 1
            box = _box_around(log_vols[n], distances[n], sign, atm_vol, expiry.years)
            key = (sign, payout, box)
            if key not in keys:
                keys.append(key)
                grids.append(_grid_of(box, sign, payout, expiry, atm_vol))
            left -= add_from_grid(shares[n:], part, grids[keys.index(key)], box, log_vols[n:], distances[n:])
    return shares


@kernel
def _place(distances: Floats, sign: float, strike: float, vols: Floats, log_prices: Floats, expiry: Expiry) -> int:
    """Fill in each point's distance, or NaN where it has no premium worth looking up. Returns the number of others."""
    limit, root, log_strike, count = exercise_limit(sign, strike, expiry), math.sqrt(expiry.years), log(strike), 0
    for n in range(len(vols)):
        is_near = is_within_reach(sign, log_prices[n], limit, vols[n] * root)
        distances[n] = (log_prices[n] - log_strike) / vols[n] if is_near else np.nan
        count += is_near
    return count


@kernel
def _payout_nodes(expiry: Expiry, strike: float) -> tuple[float, float, float]:
    """The two totals of dividends over the strike whose grids serve it, and the weight of the second."""
    payout = 0.0
    for amount in expiry.dividend_amounts:
        payout += amount / strike
    steps = payout / _PAYOUT_STEP if payout > 1e-12 else 0.0
    return math.floor(steps) * _PAYOUT_STEP, (math.floor(steps) + 1) * _PAYOUT_STEP, steps - math.floor(steps)


@kernel
def _box_around(log_vol: float, distance: float, sign: float, atm_vol: float, years: float) -> Box:
    """Away from the strike the premium is smoother, so each box reaches three times as far as the one before."""
    span = _vol_span(years)
    low, high = math.log(atm_vol) - _BELOW * span, math.log(atm_vol) + (1 - _BELOW) * span
    while log_vol > high:
        low, high = high, high + span
    while log_vol < low:
        low, high = low - span, low
    most, root = _MOST_REACH / math.exp(low + _BELOW * span), math.sqrt(years)
    nearest, farthest = -min(_OUT * root, 2 * most), min(_IN * root, most)
    while sign * distance > farthest:
        nearest, farthest = farthest, 3 * farthest
    while sign * distance < nearest:
        nearest, farthest = 3 * nearest, nearest
    return Box(low, high, nearest, farthest) if sign > 0 else Box(low, high, -farthest, -nearest)


@kernel
def _vol_span(years: float) -> float:
    """A box's width in log volatility. A short tenor's volatility moves more, and matters less to the premium."""
    return min(max(1.4 * math.pow(years, -0.25), 1.4), 3.0)


@kernel
def _grid_of(box: Box, sign: float, payout: float, expiry: Expiry, atm_vol: float) -> FloatRows:
    """For a strike of 1, and dividends that add up to `payout`."""
    count = len(expiry.dividend_amounts) if payout > 0 else 0
    amounts, total = expiry.dividend_amounts[:count].copy(), 0.0
    for i in range(count):
        total += amounts[i]
    for i in range(count):
        amounts[i] *= payout / total
    scaled = Expiry(expiry.years, expiry.rate, expiry.borrow, True, expiry.dividend_years[:count], amounts)
    steps = tree_steps(expiry.years, max(atm_vol, math.exp(box.low_vol) / 2))
    return premium_grid(sign, 1.0, scaled, steps, 1.0, box)
