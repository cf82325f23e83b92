"""The early-exercise premium at a few points that lie far apart, where wide trees would be mostly waste."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.lattice import MOST_STEPS, exercise_limit, is_within_reach, may_exercise_early, premiums

# Steps, and more for each standard deviation to expiry, which keeps the error near a cent per $100.
_LEAST_STEPS, _STEPS_A_DEVIATION = 35, 175


@kernel
def point_premiums(
    sign: float, strike: float, expiry: Expiry, prices: Floats, vols: Floats, growths: Floats, discounts: Floats
) -> Floats:
    """The premium at each escrowed price, volatility and pair of rates. Neighbours that differ only in price share a
    tree, whose nodes are set by the strike, so that a point's premium hardly depends on the others.
    """
    result, logs, places = np.zeros(len(prices)), np.empty(len(prices)), np.empty(len(prices), np.int64)
    count, root, moved, limit = 0, math.sqrt(expiry.years), expiry, 0.0
    for n in range(len(prices)):
        if n == 0 or discounts[n] != discounts[n - 1]:
            moved = _at_rates(expiry, growths[n], discounts[n])
            limit = exercise_limit(sign, strike, moved)
        logs[count], places[count] = math.log(prices[n]), n
        count += may_exercise_early(sign, moved) and is_within_reach(sign, logs[count], limit, vols[n] * root)
        is_last = n + 1 == len(prices) or vols[n + 1] != vols[n] or discounts[n + 1] != discounts[n]
        if is_last and count:
            steps = int(min(_LEAST_STEPS + _STEPS_A_DEVIATION * vols[n] * root, MOST_STEPS)) | 1
            found = premiums(sign, strike, vols[n], moved, steps, strike, logs[:count])
            for i in range(count):
                result[places[i]] = found[i]
            count = 0
    return result


@kernel
def _at_rates(expiry: Expiry, growth: float, discount: float) -> Expiry:
    """The expiry at the rates that give this growth and discount. They are rounded, so that no borrow stays none."""
    rate = -math.log(discount) / expiry.years
    borrow = round(rate - math.log(growth) / expiry.years, 9)
    return Expiry(expiry.years, rate, borrow, expiry.is_american, expiry.dividend_years, expiry.dividend_amounts)
