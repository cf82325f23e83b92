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
_OPTIONS = {"nogil": True, "cache": True, "error_model": "numpy"}


class Columns:
    """Base of a dataclass whose fields are arrays of one length. In SQL it is a list of structs."""


def kernel(function: Function) -> Function:
    """Compile to machine code that releases the interpreter lock."""
    return cast(Function, numba.njit(fastmath=_FAST, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile into each caller, so that the loop around the call can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FAST, forceinline=True, **_OPTIONS)(function))


def summing(function: Function) -> Function:
    """Compile a kernel whose sums may be regrouped, so that they can be vectorised."""
    return cast(Function, numba.njit(fastmath=_FAST | {"reassoc"}, **_OPTIONS)(function))


@kernel
def weighted_sum(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, added in row order: unlike BLAS, it repeats to the last bit on any thread."""
    total = np.zeros(rows.shape[1])
    for i in range(len(weights)):
        weight, row = weights[i], rows[i]
        if weight != 0:
            for j in range(len(total)):
                total[j] += weight * row[j]
    return total
