"""The nearest arbitrage-free prices to a target smile, inside bid and ask wherever that is possible.

The unknowns are undiscounted time values. A call and a put of one strike share theirs, so parity holds.
"""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.reductions import dot
from tailhouse.udfs.surface import banded

# What it costs to leave a quote, and to break convexity, against a squared move of one half-spread.
_QUOTE_PRICE, _ARBITRAGE_PRICE = 1e4, 1e8
# Time values below this share of the forward are left to the tails.
_NEGLIGIBLE = 1e-7


@kernel
def arbitrage_free(forward: float, strikes: Floats, target: Floats, low: Floats, high: Floats) -> Floats:
    """Time values whose call prices fall and are convex in strike.

    `low` is at least zero, and `high` is infinite where there is no quote.
    """
    first, last = len(strikes), 0
    for i in range(len(strikes)):
        is_near = (i + 2 >= len(strikes) or strikes[i + 2] >= forward) and (i < 2 or strikes[i - 2] < forward)
        if is_near or target[i] > _NEGLIGIBLE * forward or low[i] > 0:
            first, last = min(first, i), i
    core = slice(first, last + 1)
    inner = _lower_hull(forward, strikes[core], _project(forward, strikes[core], target[core], low[core], high[core]))
    values = np.empty(len(strikes))
    for i, strike in enumerate(strikes):
        if i < first:
            values[i] = _power_tail(strike, strikes[first], strikes[first + 1], inner[0], inner[1])
        elif i > last:
            values[i] = _power_tail(strike, strikes[last], strikes[last - 1], inner[-1], inner[-2])
        else:
            values[i] = inner[i - first]
    return values


@kernel
def _project(forward: float, strikes: Floats, target: Floats, low: Floats, high: Floats) -> Floats:
    """The unknowns are moves from the target in half-spreads, and each limit's row has unit length."""
    size = len(strikes)
    values, scale = np.empty(size), np.empty(size)
    for i in range(size):
        values[i] = max(target[i], 0.1 * _NEGLIGIBLE * forward)
        scale[i] = max(min(high[i] - low[i], max(values[i], low[i])) / 2, 0.01 * _NEGLIGIBLE * forward)
    starts, rows, least = _limits(forward, strikes, values, low, high)
    prices, is_kept = np.empty(len(least)), True
    for n, start in enumerate(starts):
        least[n] -= dot(rows[n], values[start : start + 3])
        is_kept &= least[n] <= 0
        for a in range(3):
            rows[n, a] *= scale[start + a]
        norm = math.sqrt(dot(rows[n], rows[n]))
        for a in range(3):
            rows[n, a] /= norm
        least[n], prices[n] = least[n] / norm, _ARBITRAGE_PRICE if n < size else _QUOTE_PRICE
    if not is_kept:
        for i, move in enumerate(banded.least_change(size, starts, rows, least, prices)):
            values[i] = max(values[i] + scale[i] * move, 1e-6 * min(values[i], high[i]))
    return values


@kernel
def _limits(forward: float, strikes: Floats, target: Floats, low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
    """Banded rows, and the least that each may come to: first those on the shape, then the floors and the caps.

    The shape is convexity at each inner strike; a put at the first that is convex down to strike zero; and a call at
    the last that still falls. Together with positive ends these imply every other bound.
    """
    size, curvature = len(strikes), banded.curvature_rows(strikes)
    starts, rows, least = np.zeros(3 * size, np.int64), np.zeros((3 * size, 3)), np.zeros(3 * size)
    for n in range(size - 2):
        starts[n] = n
        for a in range(3):
            rows[n, a] = curvature[n, a]
            least[n] -= rows[n, a] * max(forward - strikes[n + a], 0.0)
    rows[size - 2, 0], rows[size - 2, 1] = -1 / strikes[0], 1 / strikes[1]
    starts[size - 1], rows[size - 1, 1], rows[size - 1, 2] = size - 3, 1.0, -1.0
    least[size - 1] = max(forward - strikes[-1], 0.0) - max(forward - strikes[-2], 0.0)

    count = 2 * size
    for i in range(size):
        start, inset = min(i, size - 3), 0.01 * (high[i] - low[i]) if high[i] < np.inf else 0.0
        starts[size + i], rows[size + i, i - start] = start, 1.0
        least[size + i] = low[i] + inset if low[i] > 0 else 1e-3 * min(target[i], high[i])
        if high[i] < np.inf:
            starts[count], rows[count, i - start], least[count] = start, -1.0, inset - high[i]
            count += 1
    return starts[:count], rows[:count], least[:count]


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


@kernel
def _power_tail(strike: float, outer: float, inner: float, at_outer: float, at_inner: float) -> float:
    """The power of the strike that passes through the outermost two knots. It is convex."""
    ratio = min(max(at_outer / max(at_inner, 1e-300), 1e-300), 1.0)
    return at_outer * math.pow(ratio, math.log(strike / outer) / math.log(outer / inner))
