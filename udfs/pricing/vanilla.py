"""A vanilla option's price: Black's, plus for an American one the early-exercise premium."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.black import black, sensitivities
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry, RateMove
from tailhouse.udfs.pricing.lattice import may_exercise_early, premiums, tree_steps
from tailhouse.udfs.pricing.wide_tree import scenario_premiums


@dataclass
class Option:
    """One option as it stands today. `sign` is 1 for a call and -1 for a put."""

    sign: float
    strike: float
    vol: float


@dataclass
class Greeks:
    """Per unit of the underlying. Vega is per volatility point, and theta per calendar day.

    `call_delta` is N(d1), which places the call and the put of a strike at one point of the surface.
    """

    price: float
    delta: float
    gamma: float
    vega: float
    theta: float
    call_delta: float


def intrinsic(option: Option, spots: Floats) -> Floats:
    return np.maximum(option.sign * (spots - option.strike), 0.0)


def prices(
    option: Option, expiry: Expiry, spot: float, spots: Floats, vols: Floats, rates: RateMove | None = None
) -> Floats:
    """The price at each pair of `spots` and `vols`. The early-exercise premium stays at today's rates.

    Today's spot and volatility fix the tree, so that with no move and no time elapsed nothing changes.
    """
    escrowed = expiry.escrowed(spots)
    forwards = escrowed * (rates.growth if rates else expiry.growth)
    values = black(option.sign, forwards, option.strike, vols, expiry.years, 1.0)
    values *= rates.discount if rates else expiry.discount
    if not may_exercise_early(option.sign, expiry):
        return values
    if not np.isfinite(values.sum() + spot + option.vol):
        return np.full(len(spots), np.nan)

    steps, anchor = tree_steps(expiry.years, option.vol), expiry.forward(spot) / expiry.growth
    if np.ptp(vols) == 0:
        values += premiums(option.sign, option.strike, vols[0], expiry, steps, anchor, np.log(escrowed))
    else:
        values += scenario_premiums(option.sign, option.strike, escrowed, vols, expiry, steps, anchor)
    return np.maximum(values, intrinsic(option, spots))


def price(option: Option, expiry: Expiry, spot: float) -> float:
    return float(prices(option, expiry, spot, np.array([spot]), np.array([option.vol]))[0])


def greeks(option: Option, expiry: Expiry, spot: float) -> Greeks:
    """Black's Greeks in closed form, plus central differences of the early-exercise premium."""
    forward, root = expiry.forward(spot), math.sqrt(expiry.years)
    (call_delta,), (slope,) = sensitivities(forward, np.array([option.strike]), np.array([option.vol * root]))
    carry = expiry.discount * expiry.growth
    today = price(option, expiry, spot)
    result = Greeks(
        price=today,
        delta=carry * (call_delta - (option.sign < 0)),
        gamma=carry * slope * expiry.growth / (forward**2 * option.vol * root),
        vega=expiry.discount * slope * root / 100,
        theta=_price_tomorrow(option, expiry, spot) - today,
        call_delta=call_delta,
    )
    if may_exercise_early(option.sign, expiry):
        # About one node of the tree either way: any finer, and the differences see only the interpolation.
        bump = spot * min(2 * option.vol * root / math.sqrt(tree_steps(expiry.years, option.vol)), 0.1)
        below, at, above = _premium(option, expiry, spot, spot + bump * np.array([-1, 0, 1]), option.vol)
        result.delta += (above - below) / (2 * bump)
        result.gamma += (above - 2 * at + below) / bump**2
        calm, wild = (_premium(option, expiry, spot, np.array([spot]), option.vol * n)[0] for n in (0.97, 1.03))
        result.vega += (wild - calm) / (0.06 * option.vol) / 100
    return result


def _premium(option: Option, expiry: Expiry, spot: float, spots: Floats, vol: float) -> Floats:
    vols = np.full(len(spots), vol)
    european = prices(option, expiry._replace(is_american=False), spot, spots, vols)
    return prices(option, expiry, spot, spots, vols) - european


def _price_tomorrow(option: Option, expiry: Expiry, spot: float) -> float:
    """One calendar day on, at the same spot less any dividend that goes ex meanwhile."""
    day = 1 / DAYS_A_YEAR
    spot -= float(expiry.dividend_amounts[expiry.dividend_years < day].sum())
    if expiry.years <= day * (1 + 1e-9):
        return float(intrinsic(option, np.array([spot]))[0])
    return price(option, expiry.after(day), spot)
