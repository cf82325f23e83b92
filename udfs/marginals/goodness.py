"""Goodness of fit."""

import numpy as np

from tailhouse.udfs.arrays import Floats


def anderson_darling(log_below: Floats, log_above: Floats) -> float:
    """A^2 of a sorted sample, from the log of the chance of lying below and above each point."""
    count = len(log_below)
    return -count - float(np.mean((2 * np.arange(count) + 1) * (log_below + log_above[::-1])))
