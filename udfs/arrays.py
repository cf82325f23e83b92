"""The array types that kernels take, and the decorators that compile them."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would assume that NaN never occurs, and a NaN must reach the account that it spoils.
_FAST = {"contract", "nsz", "arcp"}
_KEEPS_LOCK = {"cache": True, "error_model": "numpy"}
_OPTIONS = _KEEPS_LOCK | {"nogil": True}


class Columns:
    """Base of a dataclass whose fields are arrays of one length. In SQL it is a list of structs."""


def kernel(function: Function) -> Function:
    """Compile to machine code that releases the interpreter lock."""
    return cast(Function, numba.njit(fastmath=_FAST, **_OPTIONS)(function))


def brief(function: Function) -> Function:
    """Compile a kernel that keeps the lock, because it is over sooner than threads could hand the lock round."""
    return cast(Function, numba.njit(fastmath=_FAST, **_KEEPS_LOCK)(function))


def inlined(function: Function) -> Function:
    """Compile into each caller, so that the loop around the call can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FAST, forceinline=True, **_KEEPS_LOCK)(function))


def summing(function: Function) -> Function:
    """Compile a kernel whose sums may be regrouped, so that they can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FAST | {"reassoc"}, **_OPTIONS)(function))


def on_finite(function: Function) -> Function:
    """Compile a kernel whose caller has ruled out NaN, so that its comparisons can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FAST | {"nnan", "reassoc"}, **_OPTIONS)(function))


@kernel
def weighted_sum(weights: Floats, rows: NDArray[np.floating[Any]]) -> Floats:
    """weights @ rows, added in row order: unlike BLAS, it repeats to the last bit on any thread."""
    total, whole = np.zeros(rows.shape[1]), len(weights) - len(weights) % 4
    # Four rows at a time, so that the total is read and written a quarter as often.
    for i in range(0, whole, 4):
        a, b, c, d = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        if a != 0 or b != 0 or c != 0 or d != 0:
            for j in range(len(total)):
                total[j] = total[j] + a * rows[i, j] + b * rows[i + 1, j] + c * rows[i + 2, j] + d * rows[i + 3, j]
    for i in range(whole, len(weights)):
        weight = weights[i]
        for j in range(len(total)):
            total[j] += weight * rows[i, j]
    return total


@summing
def is_finite(values: Floats) -> bool:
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
