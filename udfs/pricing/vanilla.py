"""A vanilla option's price: Black's, plus for an American one the early-exercise premium."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import logs
from tailhouse.udfs.pricing.black import black, payoff
from tailhouse.udfs.pricing.expiry import Expiry, RateMove, escrowed_prices, escrowed_spot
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


def implied_vol(sign: float, strike: float, expiry: Expiry, spot: float, value: float, most: float) -> float:
    """The volatility that gives the value; NaN where none from 1% to `most` does."""

    def error(vol: float) -> float:
        return price(Option(sign, strike, vol), expiry, spot) - value

    # The trees of a high volatility are slow, so the usual range is tried first.
    for low, high in pairwise((0.01, 1.5, most)):
        if error(low) < 0 <= error(high):
            return float(scipy.optimize.brentq(error, low, high, xtol=1e-10))
    return math.nan


@kernel
def european_at(
    sign: float, strike: float, expiry: Expiry, spots: Floats, vols: Floats, growths: Floats, discounts: Floats
) -> Floats:
    """Black's value in each scenario, at the forward = escrowed price * growth."""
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
    """max(European value + premium, payoff) in each scenario. `spot` and `vol` are today's, and fix the tree."""
    values = european_at(sign, strike, expiry, spots, vols, growths, discounts)
    if not may_exercise_early(sign, expiry):
        return values
    # The trees index arrays by these numbers.
    if not (is_finite(values) and is_finite(vols) and is_finite(spots) and math.isfinite(spot + vol)):
        return np.full(len(spots), np.nan)

    steps, anchor = tree_steps(expiry.years, vol), escrowed_spot(expiry, spot)
    escrowed, (calmest, wildest) = escrowed_prices(expiry, spots), extremes(vols)
    if calmest <= 0 or extremes(escrowed)[0] <= 0:
        return np.full(len(spots), np.nan)
    if calmest == wildest:
        extra = premiums(sign, strike, calmest, expiry, steps, anchor, logs(escrowed))
    else:
        extra = scenario_premiums(sign, strike, escrowed, vols, expiry, steps, anchor)
    for n in range(len(spots)):
        values[n] = max(values[n] + extra[n], payoff(sign, spots[n], strike))
    return values


@kernel
def price_and_premiums(
    sign: float, strike: float, vol_today: float, vol: float, expiry: Expiry, spot: float, bump: float
) -> tuple[float, Floats]:
    """The price at the spot and today's rates, and the premium a `bump` below the spot, at it and above it."""
    spots, vols = np.array((spot - bump, spot, spot + bump)), np.full(3, vol)
    growths = np.full(3, math.exp((expiry.rate - expiry.borrow) * expiry.years))
    discounts = np.full(3, math.exp(-expiry.rate * expiry.years))
    values = values_at(sign, strike, vol_today, expiry, spot, spots, vols, growths, discounts)
    premium = european_at(sign, strike, expiry, spots, vols, growths, discounts)
    for n in range(3):
        premium[n] = values[n] - premium[n]
    return values[1], premium


@kernel
def reprice_sparse(
    rows: FloatRows, signs: Floats, strikes: Floats, expiry: Expiry, spots: Floats, growths: Floats, discounts: Floats
) -> None:
    """Each option's row holds its volatilities at a few points that lie far apart, and is overwritten with its prices.
    The premium is taken at each point's own rates.
    """
    escrowed, is_sound = escrowed_prices(expiry, spots), is_finite(spots) and extremes(spots)[0] > 0
    for option in range(len(rows)):
        sign, strike, row = signs[option], strikes[option], rows[option]
        values = european_at(sign, strike, expiry, spots, row, growths, discounts)
        if expiry.is_american and is_sound and is_finite(values) and is_finite(row):
            for n, extra in enumerate(point_premiums(sign, strike, expiry, escrowed, row, growths, discounts)):
                row[n] = max(values[n] + extra, payoff(sign, spots[n], strike))
        else:
            for n, value in enumerate(values):
                row[n] = np.nan if expiry.is_american else value
