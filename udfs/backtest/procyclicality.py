"""How far and how fast a margin moves."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints


def peak_to_trough(margins: Floats) -> float:
    return float(margins.max() / margins.min()) if margins.min() > 0 else math.nan


def largest_rise(days: Ints, margins: Floats, within: int) -> float:
    """As a share of the earlier margin, over at most that many business days. `days` numbers them, in order."""
    rises = [
        (margins[lag:] / np.where(margins > 0, margins, np.nan)[:-lag] - 1)[days[lag:] - days[:-lag] <= within]
        for lag in range(1, within + 1)
    ]
    return float(np.fmax.reduce(np.concatenate([[math.nan], *rises])))
