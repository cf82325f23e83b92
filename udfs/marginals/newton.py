"""One Newton step under a few linear limits, for the GARCH fit."""

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.reductions import dot


@kernel
def constrained_step(gradient: Floats, hessian: FloatRows, limits: FloatRows, slack: Floats) -> Floats:
    """The step s that minimises g's + s'Hs / 2 subject to limits @ s >= -slack; NaN unless H is positive.

    There are so few limits that each subset is tried as the binding one, until the multipliers of a subset
    are all positive and its step breaks no other limit.
    """
    size, count = len(gradient), len(slack)
    work, step, excess = np.empty((count, count)), np.empty(size), np.empty(count)
    for k in range(size):
        step[k] = -gradient[k]
    if not _solve(hessian, step, work):
        return np.full(size, np.nan)
    is_inside = True
    for i in range(count):
        excess[i] = -slack[i] - dot(limits[i], step)
        is_inside &= excess[i] <= 0
    if is_inside:
        return step

    pushes, coupling = limits.copy(), np.zeros((count, count))
    for i in range(count):
        _solve(hessian, pushes[i], work)
        for j in range(count):
            for k in range(size):
                coupling[j, i] += limits[j, k] * pushes[i, k]

    system, multipliers = np.empty((count, count)), np.empty(count)
    for subset in range(1, 2**count):
        for i in range(count):
            multipliers[i] = excess[i] if subset >> i & 1 else 0.0
            for j in range(count):
                system[i, j] = coupling[i, j] if subset >> i & subset >> j & 1 else i == j
        if _solve(system, multipliers, work) and _is_optimal(multipliers, coupling, excess):
            for i in range(count):
                for k in range(size):
                    step[k] += multipliers[i] * pushes[i, k]
            return step
    return np.full(size, np.nan)


@kernel
def _is_optimal(multipliers: Floats, coupling: FloatRows, excess: Floats) -> bool:
    """Whether no multiplier is negative, and the step breaks none of the limits that do not bind."""
    for i in range(len(excess)):
        remaining = excess[i]
        for j in range(len(excess)):
            remaining -= coupling[i, j] * multipliers[j]
        if multipliers[i] < 0 or (multipliers[i] == 0 and remaining > 1e-12):
            return False
    return True


@kernel
def _solve(matrix: FloatRows, vector: Floats, work: FloatRows) -> bool:
    """Overwrite `vector` with matrix^-1 vector, by Cholesky. False if the matrix is not positive."""
    size = len(vector)
    for i in range(size):
        for j in range(i + 1):
            value = matrix[i, j]
            for k in range(j):
                value -= work[i, k] * work[j, k]
            if i == j and not value > 1e-14 * abs(matrix[i, i]):
                return False
            work[i, j] = np.sqrt(value) if i == j else value / work[j, j]
        for k in range(i):
            vector[i] -= work[i, k] * vector[k]
        vector[i] /= work[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= work[k, i] * vector[k]
        vector[i] /= work[i, i]
    return True
