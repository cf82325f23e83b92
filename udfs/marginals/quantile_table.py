"""Quantiles, read off a table by the log odds ln(p / (1 - p)), which keep their digits in both tails."""

from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.compiling.decorators import kernel

_CELLS = 4096


class QuantileTable(NamedTuple):
    """At each knot: the log odds y, the quantile x, and x's first two derivatives in y.

    `starts` holds the last knot before each of some even cells of y, which spares a search.
    """

    knots: Floats
    values: Floats
    first: Floats
    second: Floats
    starts: Ints


def tabulate(x: Floats, below: Floats, above: Floats, density: Floats, log_slope: Floats) -> QuantileTable:
    """From the chances of lying below and above each x, the density there, and the slope of its logarithm."""
    knots, first = np.log(below / above), below * above / density
    starts = np.maximum(np.searchsorted(knots, np.linspace(knots[0], knots[-1], _CELLS + 1)) - 1, 0)
    return QuantileTable(knots, x, first, first * (above - below - first * log_slope), starts)


@kernel
def look_up(table: QuantileTable, log_odds: Floats) -> Floats:
    """Quintic Hermite interpolation, held flat beyond the knots."""
    knots, values, first, second, starts = table
    result, scale = np.empty(len(log_odds)), _CELLS / (knots[-1] - knots[0])
    for n, point in enumerate(log_odds):
        i = starts[int(min((point - knots[0]) * scale, _CELLS - 1.0)) if point > knots[0] else 0]
        while i < len(knots) - 2 and knots[i + 1] < point:
            i += 1
        width = knots[i + 1] - knots[i]
        t = min(max((point - knots[i]) / width, 0.0), 1.0)
        s, j = 1 - t, i + 1
        left = values[i] * (1 + 3 * t + 6 * t * t) + width * t * (first[i] * (1 + 3 * t) + width * t * second[i] / 2)
        right = values[j] * (1 + 3 * s + 6 * s * s) - width * s * (first[j] * (1 + 3 * s) - width * s * second[j] / 2)
        result[n] = s * s * s * left + t * t * t * right
    return result
