"""The nearest arbitrage-free prices to a target smile, inside bid and ask wherever that is possible.

The unknowns are undiscounted time values. A call and a put of one strike share theirs, so parity holds.
"""

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints, kernel
from tailhouse.udfs.surface import banded

# What it costs to leave a quote, and to break convexity, against a squared move of one half-spread.
_QUOTE_PRICE, _ARBITRAGE_PRICE = 1e4, 1e8
# Time values below this share of the forward are left to the tails.
_NEGLIGIBLE = 1e-7


def arbitrage_free(forward: float, strikes: Floats, target: Floats, low: Floats, high: Floats) -> Floats:
    """Time values whose call prices fall and are convex in strike. `high` is infinite where there is no quote."""
    matters = np.flatnonzero((target > _NEGLIGIBLE * forward) | (low > 0))
    money = int(np.searchsorted(strikes, forward))
    first, last = max(matters.min(initial=money - 2), 0), matters.max(initial=money + 1) + 1
    core = slice(first, last)
    knots = strikes[core]
    values = _project(forward, knots, np.maximum(target[core], 0.1 * _NEGLIGIBLE * forward), low[core], high[core])
    values = _lower_hull(forward, knots, values)
    left = _power_tail(strikes[:first], knots[:2], values[:2])
    right = _power_tail(strikes[last:], knots[:-3:-1], values[:-3:-1])
    return np.concatenate([left, values, right])


def _project(forward: float, strikes: Floats, target: Floats, low: Floats, high: Floats) -> Floats:
    size = len(strikes)
    spread = np.where(np.isfinite(high), high - np.maximum(low, 0), np.inf)
    scale = np.maximum(np.minimum(spread, np.maximum(target, low)) / 2, 0.01 * _NEGLIGIBLE * forward)
    inset = np.where(np.isfinite(spread), 0.01 * spread, 0.0)

    # Convexity at each inner strike; a put at the first that is convex down to strike zero; a call at the
    # last that still falls. Together with positive ends these imply every other bound.
    ends = np.array([[-1 / strikes[0], 1 / strikes[1], 0], [0, 1, -1]])
    shape = np.vstack([banded.curvature_rows(strikes), ends])
    shape_starts = np.concatenate([np.arange(size - 2), [0, size - 3]])
    payoffs = np.maximum(forward - strikes, 0)[_touched(shape_starts)]
    shape_least = -np.sum(shape * payoffs, axis=1)
    shape_least[-2] = 0.0

    floors = np.where(low > 0, low + inset, 1e-3 * np.minimum(target, high))
    bounded = np.concatenate([np.arange(size), np.flatnonzero(np.isfinite(high))])
    bound_starts = np.minimum(bounded, size - 3)
    bounds = np.eye(3)[bounded - bound_starts]
    bounds[size:] *= -1

    starts, rows = np.concatenate([shape_starts, bound_starts]), np.vstack([shape, bounds])
    least = np.concatenate([shape_least, floors, (inset - high)[bounded[size:]]])
    least -= np.sum(rows * target[_touched(starts)], axis=1)
    if least.max() <= 0:
        return target
    rows *= scale[_touched(starts)]
    norms = np.linalg.norm(rows, axis=1)
    prices = np.where(np.arange(len(least)) < size, _ARBITRAGE_PRICE, _QUOTE_PRICE)
    moves = banded.least_change(size, starts, rows / norms[:, None], least / norms, prices)
    return np.maximum(target + scale * moves, 1e-6 * np.minimum(target, high))


def _touched(starts: Ints) -> Ints:
    return starts[:, None] + np.arange(3)


@kernel
def _lower_hull(forward: float, strikes: Floats, values: Floats) -> Floats:
    """Remove what the solver's tolerance leaves: the greatest convex, falling call curve below the given one."""
    xs, calls = np.zeros(len(strikes) + 1), np.full(len(strikes) + 1, forward)
    count = 1
    for i, strike in enumerate(strikes):
        call = min(values[i] + max(forward - strike, 0.0), calls[count - 1])
        while count > 1:
            a, b = count - 2, count - 1
            if (calls[b] - calls[a]) * (strike - xs[a]) <= (call - calls[a]) * (xs[b] - xs[a]):
                break
            count -= 1
        xs[count], calls[count] = strike, call
        count += 1
    result, b = np.empty(len(strikes)), 1
    for i, strike in enumerate(strikes):
        b += xs[b] < strike
        call = calls[b] + (calls[b - 1] - calls[b]) * (xs[b] - strike) / (xs[b] - xs[b - 1])
        result[i] = call - max(forward - strike, 0.0)
    return result


def _power_tail(strikes: Floats, knots: Floats, values: Floats) -> Floats:
    """The power of the strike that passes through the outermost two knots, outer first. It is convex."""
    ratio = np.clip(values[0] / max(values[1], 1e-300), 1e-300, 1.0)
    tail: Floats = values[0] * ratio ** (np.log(strikes / knots[0]) / np.log(knots[0] / knots[1]))
    return tail
