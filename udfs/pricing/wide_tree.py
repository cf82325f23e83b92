"""The early-exercise premium in thousands of scenarios, from a few wide trees."""

from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import exp, log
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import premiums
from tailhouse.udfs.reductions import extremes

# The premiums are resampled on a grid this fine, so that a scenario needs only a bilinear look-up.
_PRICE_POINTS, _VOL_POINTS_A_TREE = 384, 4
_FIRST_TREES, _MOST_TREES = 9, 65
_NODES = (1 - np.cos(np.pi * np.arange(_MOST_TREES) / (_MOST_TREES - 1))) / 2
# Doubling the trees cuts the error at least fourfold, and price plus strike is about twice the price,
# so this aims at under a cent per $100.
_TOLERANCE = 1.5e-4
# In log price from the strike.
_FARTHEST = 30.0


class Box(NamedTuple):
    """A range of log volatility, and one of the distance ln(price / strike) / volatility."""

    low_vol: float
    high_vol: float
    nearest: float
    farthest: float


@kernel
def scenario_premiums(
    sign: float, strike: float, prices: Floats, vols: Floats, expiry: Expiry, steps: int, anchor: float
) -> Floats:
    """One option's premium at each pair of escrowed price and volatility, which must be positive and finite, from a
    grid of its own that just spans them.
    """
    log_vols, distances = np.empty(len(vols)), np.empty(len(vols))
    for n in range(len(vols)):
        log_vols[n], distances[n] = log(vols[n]), log(prices[n] / strike) / vols[n]
    (low_vol, high_vol), (nearest, farthest) = extremes(log_vols), extremes(distances)
    box, shares = Box(low_vol, high_vol, nearest, farthest), np.zeros(len(vols))
    add_from_grid(shares, 1.0, premium_grid(sign, strike, expiry, steps, anchor, box), box, log_vols, distances)
    for n in range(len(vols)):
        shares[n] *= prices[n] + strike
    return shares


@kernel
def premium_grid(sign: float, strike: float, expiry: Expiry, steps: int, anchor: float, box: Box) -> FloatRows:
    """Premiums as a share of price plus strike, with a row for each log volatility and a column for each distance.

    One tree is run at each Chebyshev node of log volatility. They are interpolated at a fixed distance, where the
    exercise boundary barely moves; at a fixed price it sweeps past, and nine trees then miss a deep two-year put by
    18 cents per $100. The nodes are doubled until every second tree can be predicted from the others.
    """
    # The rows lie at the finest nodes, and those in use are every stride-th.
    at_nodes, stride = np.empty((_MOST_TREES, _PRICE_POINTS)), (_MOST_TREES - 1) // (_FIRST_TREES - 1)
    wanted = range(0, _MOST_TREES, stride)
    while True:
        for n in wanted:
            vol = exp(box.low_vol + _NODES[n] * (box.high_vol - box.low_vol))
            _fill_tree(at_nodes[n], sign, strike, vol, expiry, steps, anchor, box)
        if stride == 1 or _is_predictable(at_nodes, stride):
            break
        stride //= 2
        wanted = range(stride, _MOST_TREES, 2 * stride)

    grid = np.empty((_VOL_POINTS_A_TREE * ((_MOST_TREES - 1) // stride + 1), _PRICE_POINTS))
    for n in range(len(grid)):
        _fill_polynomial(grid[n], at_nodes, stride, n / (len(grid) - 1))
    return grid


@kernel
def _fill_tree(
    shares: Floats, sign: float, strike: float, vol: float, expiry: Expiry, steps: int, anchor: float, box: Box
) -> None:
    """Premiums as a share of price plus strike, which stays bounded however far the distances reach."""
    logs, log_strike = np.empty(_PRICE_POINTS), log(strike)
    for j in range(_PRICE_POINTS):
        distance = box.nearest + (box.farthest - box.nearest) * j / (_PRICE_POINTS - 1)
        logs[j] = min(max(vol * distance, -_FARTHEST), _FARTHEST) + log_strike
    values = premiums(sign, strike, vol, expiry, steps, anchor, logs)
    for j in range(_PRICE_POINTS):
        shares[j] = values[j] / (exp(logs[j]) + strike)


@kernel
def _is_predictable(at_nodes: FloatRows, stride: int) -> bool:
    """Whether the polynomial through every second row in use gives the rows between them, to the tolerance."""
    predicted, misses = np.empty(_PRICE_POINTS), 0
    for n in range(stride, _MOST_TREES, 2 * stride):
        _fill_polynomial(predicted, at_nodes, 2 * stride, _NODES[n])
        for j in range(_PRICE_POINTS):
            misses += abs(predicted[j] - at_nodes[n, j]) >= _TOLERANCE
    return misses == 0


@kernel
def _fill_polynomial(result: Floats, at_nodes: FloatRows, stride: int, point: float) -> None:
    """The row that the polynomial through every stride-th row gives at the point (barycentric), and at least zero."""
    total, side = 0.0, 1.0
    for j in range(_PRICE_POINTS):
        result[j] = 0.0
    for i in range(0, _MOST_TREES, stride):
        gap = point - _NODES[i] if point != _NODES[i] else 1e-100
        weight = side * (1.0 if 0 < i < _MOST_TREES - 1 else 0.5) / gap
        total, side = total + weight, -side
        for j in range(_PRICE_POINTS):
            result[j] += weight * at_nodes[i, j]
    for j in range(_PRICE_POINTS):
        result[j] = max(result[j] / total, 0.0)


@kernel
def add_from_grid(shares: Floats, weight: float, grid: FloatRows, box: Box, log_vols: Floats, distances: Floats) -> int:
    """Add the bilinear look-up of each point that lies in the box, and make its distance NaN. Returns their number."""
    # The box ends just short of the last row and column.
    down = (len(grid) - 1) * (1 - 1e-13) / max(box.high_vol - box.low_vol, 1e-300)
    along = (_PRICE_POINTS - 1) * (1 - 1e-13) / max(box.farthest - box.nearest, 1e-300)
    size, count = len(log_vols), 0
    places, ups, acrosses = np.empty(size, np.int32), np.empty(size), np.empty(size)
    # The look-up has a loop of its own, so that this one vectorises.
    for n in range(len(log_vols)):
        vol, distance = log_vols[n], distances[n]
        is_inside = (box.low_vol <= vol) & (vol <= box.high_vol)
        is_inside &= (box.nearest <= distance) & (distance <= box.farthest)
        row, column = (vol - box.low_vol) * down, (distance - box.nearest) * along
        i, j = np.floor(row), np.floor(column)
        places[n], ups[n], acrosses[n] = i * _PRICE_POINTS + j if is_inside else -1.0, row - i, column - j
        distances[n] = np.nan if is_inside else distance
        count += is_inside
    cells, one, width = grid.ravel(), np.uint64(1), np.uint64(_PRICE_POINTS)
    for n in range(len(log_vols)):
        if places[n] >= 0:
            cell = np.uint64(places[n])
            lower = cells[cell] + acrosses[n] * (cells[cell + one] - cells[cell])
            upper = cells[cell + width] + acrosses[n] * (cells[cell + width + one] - cells[cell + width])
            shares[n] += weight * (lower + ups[n] * (upper - lower))
    return count
