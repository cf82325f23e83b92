"""Sums and extremes of arrays, which the other kernels share."""

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, SingleRows
from tailhouse.udfs.compiling.decorators import exact, kernel, on_finite, summing


@kernel
def weighted_sums(weights: FloatRows, rows: FloatRows | SingleRows) -> FloatRows:
    """weights @ rows, added in row order: unlike BLAS, it repeats to the last bit on any thread and in any company."""
    totals, whole = np.zeros((len(weights), rows.shape[1])), weights.shape[1] - weights.shape[1] % 4
    # Four rows at a time, so that a total is read and written a quarter as often, and the rows stay in the cache.
    for i in range(0, whole, 4):
        for k in range(len(totals)):
            total, a, b, c, d = totals[k], weights[k, i], weights[k, i + 1], weights[k, i + 2], weights[k, i + 3]
            if a != 0 or b != 0 or c != 0 or d != 0:
                for j in range(len(total)):
                    total[j] = total[j] + a * rows[i, j] + b * rows[i + 1, j] + c * rows[i + 2, j] + d * rows[i + 3, j]
    for i in range(whole, weights.shape[1]):
        for k in range(len(totals)):
            total, weight = totals[k], weights[k, i]
            for j in range(len(total)):
                total[j] += weight * rows[i, j]
    return totals


@kernel
def weighted_sum(weights: Floats, rows: FloatRows | SingleRows) -> Floats:
    total: Floats = weighted_sums(weights.reshape(1, len(weights)), rows)[0]
    return total


@kernel
def add_multiple(total: Floats, amount: float, row: Floats) -> None:
    for i in range(len(total)):
        total[i] += amount * row[i]


@exact
def dot(left: Floats, right: Floats) -> float:
    """Added in order, so that it repeats to the last bit on any machine."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@summing
def is_finite(values: Floats) -> bool:
    """By their sum, which one NaN or infinity spoils."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return bool(np.isfinite(total))


@on_finite
def extremes(values: Floats) -> tuple[float, float]:
    least = most = values[0]
    for i in range(len(values)):
        least = values[i] if values[i] < least else least
        most = values[i] if values[i] > most else most
    return least, most
