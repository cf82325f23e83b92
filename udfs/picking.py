"""Pricing each of several options in a few scenarios of its own.

`picks` has a row of scenario numbers for each option. If it has no rows, every option takes every scenario.
"""

import numpy as np

from tailhouse.udfs.arrays import FloatRows, IntRows
from tailhouse.udfs.compiling.decorators import kernel

EVERY_SCENARIO = np.empty((0, 0), np.int64)


@kernel
def picked(series: FloatRows, picks: IntRows, option: int) -> FloatRows:
    """That option's columns of `series`, which has one for each scenario."""
    if not len(picks):
        return series
    result = np.empty((len(series), picks.shape[1]))
    for i in range(len(series)):
        for n in range(picks.shape[1]):
            result[i, n] = series[i, picks[option, n]]
    return result
