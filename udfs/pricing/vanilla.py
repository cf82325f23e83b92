"""A vanilla option's price: Black's, plus for an American one the early-exercise premium."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log
from tailhouse.udfs.pricing.black import black, payoff
from tailhouse.udfs.pricing.expiry import Expiry, RateMove, escrow, escrowed_price, escrowed_prices
from tailhouse.udfs.pricing.lattice import may_exercise_early, premiums, tree_steps
from tailhouse.udfs.pricing.narrow_trees import point_premiums
from tailhouse.udfs.pricing.wide_tree import scenario_premiums
from tailhouse.udfs.reductions import extremes, is_finite


@dataclass
class Option:
    """One option as it stands today. `sign` is 1 for a call and -1 for a put."""

    sign: float
    strike: float
    vol: float


def intrinsic(option: Option, spots: Floats) -> Floats:
    return np.maximum(option.sign * (spots - option.strike), 0.0)


def prices(
    option: Option, expiry: Expiry, spot: float, spots: Floats, vols: Floats, rates: RateMove | None = None
) -> Floats:
    """The price at each pair of `spots` and `vols`. The early-exercise premium stays at today's rates.

    Today's spot and volatility fix the tree, so that with no move and no time elapsed nothing changes.
    """
    rates = rates or RateMove(expiry, np.zeros(len(spots)))
    return values_at(option.sign, option.strike, option.vol, expiry, spot, spots, vols, rates.growth, rates.discount)


def price(option: Option, expiry: Expiry, spot: float) -> float:
    # A whole number would have the kernels compiled again for it.
    return float(prices(option, expiry, float(spot), np.array([spot], float), np.array([option.vol]))[0])


def implied_vol(sign: float, strike: float, expiry: Expiry, spot: float, value: float) -> float:
    """The volatility that gives the value; NaN where none from 1% to 800% does."""

    def error(vol: float) -> float:
        return price(Option(sign, strike, vol), expiry, spot) - value

    return float(scipy.optimize.brentq(error, 0.01, 8, xtol=1e-10)) if error(0.01) < 0 < error(8) else math.nan


@kernel
def european_at(
    sign: float, strike: float, expiry: Expiry, spots: Floats, vols: Floats, growths: Floats, discounts: Floats
) -> Floats:
    forwards = escrowed_prices(expiry, spots)
    for n in range(len(spots)):
        forwards[n] *= growths[n]
    values = black(sign, forwards, strike, vols, expiry.years, 1.0)
    for n in range(len(spots)):
        values[n] *= discounts[n]
    return values


@kernel
def values_at(
    sign: float,
    strike: float,
    vol: float,
    expiry: Expiry,
    spot: float,
    spots: Floats,
    vols: Floats,
    growths: Floats,
    discounts: Floats,
) -> Floats:
    values = european_at(sign, strike, expiry, spots, vols, growths, discounts)
    if not may_exercise_early(sign, expiry):
        return values
    # The trees index arrays by these numbers.
    if not (is_finite(values) and is_finite(vols) and is_finite(spots) and math.isfinite(spot + vol)):
        return np.full(len(spots), np.nan)

    steps, anchor = tree_steps(expiry.years, vol), escrowed_price(spot, escrow(expiry, 0.0))
    escrowed, (calmest, wildest) = escrowed_prices(expiry, spots), extremes(vols)
    if calmest <= 0 or extremes(escrowed)[0] <= 0:
        return np.full(len(spots), np.nan)
    if calmest == wildest:
        for n in range(len(spots)):
            escrowed[n] = log(escrowed[n])
        extra = premiums(sign, strike, calmest, expiry, steps, anchor, escrowed)
    else:
        extra = scenario_premiums(sign, strike, escrowed, vols, expiry, steps, anchor)
    for n in range(len(spots)):
        values[n] = max(values[n] + extra[n], payoff(sign, spots[n], strike))
    return values


@kernel
def reprice_sparse(
    rows: FloatRows, signs: Floats, strikes: Floats, expiry: Expiry, spots: Floats, growths: Floats, discounts: Floats
) -> None:
    """Each option's row holds its volatilities at a few points that lie far apart, and is overwritten with its prices.
    The premium is taken at each point's own rates.
    """
    for option in range(len(rows)):
        values = _sparse_values(signs[option], strikes[option], expiry, spots, rows[option], growths, discounts)
        for n in range(len(values)):
            rows[option, n] = values[n]


@kernel
def _sparse_values(
    sign: float, strike: float, expiry: Expiry, spots: Floats, vols: Floats, growths: Floats, discounts: Floats
) -> Floats:
    values = european_at(sign, strike, expiry, spots, vols, growths, discounts)
    if not expiry.is_american:
        return values
    if not (is_finite(values) and is_finite(vols) and is_finite(spots)) or extremes(spots)[0] <= 0:
        return np.full(len(spots), np.nan)
    extra = point_premiums(sign, strike, expiry, escrowed_prices(expiry, spots), vols, growths, discounts)
    for n in range(len(spots)):
        values[n] = max(values[n] + extra[n], payoff(sign, spots[n], strike))
    return values
