"""Two simple measures of two-day value at risk, from a book's own past profits.

Element n of a series of profits is that from day n on, and NaN where it is unknown. A measure for day n uses only
profits that had ended by then, and is NaN until there are enough of them.
"""

import pandas as pd
from scipy import special

from tailhouse.udfs.arrays import Floats

HISTORY_DAYS, _LEAST_DAYS, _DECAY = 500, 250, 0.94


def historical_var(two_day_pnl: Floats, confidence: float) -> Floats:
    """That quantile of the last 500 two-day losses."""
    losses = -pd.Series(two_day_pnl).shift(2)
    var: Floats = losses.rolling(HISTORY_DAYS, _LEAST_DAYS).quantile(confidence, "higher").to_numpy()
    return var


def ewma_var(one_day_pnl: Floats, confidence: float) -> Floats:
    """A normal quantile, with a daily variance whose weights decay by 0.94."""
    variance = (pd.Series(one_day_pnl).shift(1) ** 2).ewm(alpha=1 - _DECAY, min_periods=60).mean()
    var: Floats = special.ndtri(confidence) * (2 * variance.to_numpy()) ** 0.5
    return var
