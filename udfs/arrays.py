"""The array types that kernels take."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
SmallInts = NDArray[np.int32]

# A kernel is compiled for arrays of one dimension, unless its annotations give another number.
FloatRows = Annotated[Floats, 2]
IntRows = Annotated[Ints, 2]
OrderRows = Annotated[NDArray[np.uint32], 2]
SingleRows = Annotated[NDArray[np.float32], 2]


class Columns:
    """Base of a dataclass whose fields are arrays of one length. In SQL it is a list of structs."""

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))
