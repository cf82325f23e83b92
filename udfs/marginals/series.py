"""A factor's returns by age: putting them in order for its fit, and ranking its residuals for the copula."""

from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints


class Series(NamedTuple):
    ages: Ints
    gaps: Ints
    daily_returns: Floats


def latest_returns(ages: Ints, gaps: Ints, daily_returns: Floats, count: int) -> Series:
    """The latest `count` of them, oldest first."""
    latest = ages.argsort(kind="stable")[:count][::-1]
    return Series(ages[latest], gaps[latest], daily_returns[latest])


def rank_shares(ages: Ints, gaps: Ints, residuals: Floats, first_age: int, days: int) -> Floats:
    """For each of `days` days from `first_age` back, its residual's rank over one more than their number.

    Tied residuals share their mean rank. A day has NaN if it has no residual, or one across a gap.
    """
    counts = (gaps == 1) & (ages >= first_age) & (ages < first_age + days)
    order = residuals[counts].argsort()
    ordered, shares = residuals[counts][order], np.full(days, np.nan)
    ranks = (ordered.searchsorted(ordered, "left") + ordered.searchsorted(ordered, "right") + 1) / 2
    shares[ages[counts][order] - first_age] = ranks / (len(order) + 1)
    return shares
