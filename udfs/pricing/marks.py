"""The volatilities that brokers' marks imply."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Bools, Columns, Floats
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.vanilla import implied_vol

# A wild mark may be a slip, so only a short position, which it cannot flatter, takes a volatility above 800% from one.
_MOST_LONG_VOL, _MOST_SHORT_VOL = 8.0, 30.0


@dataclass
class Marks(Columns):
    """Per unit of the underlying. `mark` is NaN where there is none."""

    sign: Floats
    strike: Floats
    mark: Floats
    is_short: Bools


def marked_vols(marks: Marks, expiry: Expiry, spot: float) -> Floats:
    vols = np.full(len(marks.mark), np.nan)
    for n in np.flatnonzero(marks.mark > 0):
        most = _MOST_SHORT_VOL if marks.is_short[n] else _MOST_LONG_VOL
        vols[n] = implied_vol(marks.sign[n], marks.strike[n], expiry, spot, marks.mark[n], most)
    return vols
