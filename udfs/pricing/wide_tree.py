"""The early-exercise premium in thousands of scenarios, from a few wide trees."""

import numpy as np

from tailhouse.udfs.arrays import Floats, kernel, weighted_sum
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import premiums

# The premiums are resampled on a grid this fine, so that a scenario needs only a bilinear look-up.
_PRICE_POINTS, _VOL_POINTS_A_TREE = 384, 4
_FIRST_TREES, _MOST_TREES = 9, 65
# Doubling the trees cuts the error at least fourfold, and price plus strike is about twice the price,
# so this aims at under a cent per $100.
_TOLERANCE = 1.5e-4
_FARTHEST = 30.0


def scenario_premiums(
    sign: float, strike: float, prices: Floats, vols: Floats, expiry: Expiry, steps: int, anchor: float
) -> Floats:
    """The premium at each pair of escrowed price and volatility, which must be positive and finite.

    One tree is run at each Chebyshev node of log volatility. They are interpolated at a fixed distance
    ln(price / strike) / volatility, where the exercise boundary barely moves; at a fixed price it sweeps past,
    and nine trees then miss a deep two-year put by 18 cents per $100. The nodes are doubled until every second
    tree can be predicted from the others.
    """
    log_vols, distances = np.log(vols), np.log(prices / strike) / vols
    low_vol, vol_range = log_vols.min(), np.ptp(log_vols)
    distance_grid = np.linspace(distances.min(), distances.max(), _PRICE_POINTS)

    def trees(nodes: Floats) -> Floats:
        """Premiums as a share of price plus strike, which stays bounded however far the grid reaches."""
        node_vols = np.exp(low_vol + nodes * vol_range)
        logs = np.clip(np.outer(node_vols, distance_grid), -_FARTHEST, _FARTHEST) + np.log(strike)
        rows = [premiums(sign, strike, vol, expiry, steps, anchor, logs[n]) for n, vol in enumerate(node_vols)]
        shares: Floats = np.array(rows) / (np.exp(logs) + strike)
        return shares

    nodes = _chebyshev(_FIRST_TREES)
    at_nodes = trees(nodes)
    while len(nodes) < _MOST_TREES:
        missed = _polynomial(nodes[::2].copy(), at_nodes[::2].copy(), nodes[1::2].copy()) - at_nodes[1::2]
        if np.max(np.abs(missed)) < _TOLERANCE:
            break
        nodes = _chebyshev(2 * len(nodes) - 1)
        at_nodes = np.insert(at_nodes, np.arange(1, len(at_nodes)), trees(nodes[1::2]), axis=0)

    grid = _polynomial(nodes, at_nodes, np.linspace(0, 1, _VOL_POINTS_A_TREE * len(nodes)))
    shares = _bilinear(grid, _places(log_vols, len(grid)), _places(distances, _PRICE_POINTS))
    return shares * (prices + strike)


def _chebyshev(count: int) -> Floats:
    return (1 - np.cos(np.pi * np.arange(count) / (count - 1))) / 2


def _places(values: Floats, points: int) -> Floats:
    """Where each value lies on an even grid that spans them all."""
    places: Floats = (values - values.min()) * ((points - 1) / max(np.ptp(values), 1e-300))
    return places


@kernel
def _polynomial(nodes: Floats, rows: Floats, points: Floats) -> Floats:
    """At each point, the row that the polynomial through `rows` at the Chebyshev `nodes` gives (barycentric)."""
    result, weights = np.empty((len(points), rows.shape[1])), np.empty(len(nodes))
    for n, point in enumerate(points):
        total = 0.0
        for i in range(len(nodes)):
            gap = point - nodes[i] if point != nodes[i] else 1e-100
            weights[i] = (1 - 2 * (i % 2)) * (1.0 if 0 < i < len(nodes) - 1 else 0.5) / gap
            total += weights[i]
        for j, value in enumerate(weighted_sum(weights, rows)):
            result[n, j] = max(value / total, 0.0)
    return result


@kernel
def _bilinear(grid: Floats, rows: Floats, columns: Floats) -> Floats:
    result = np.empty(len(rows))
    for n in range(len(rows)):
        i, j = min(int(rows[n]), grid.shape[0] - 2), min(int(columns[n]), grid.shape[1] - 2)
        across, up = columns[n] - j, rows[n] - i
        lower = grid[i, j] + across * (grid[i, j + 1] - grid[i, j])
        upper = grid[i + 1, j] + across * (grid[i + 1, j + 1] - grid[i + 1, j])
        result[n] = lower + up * (upper - lower)
    return result
