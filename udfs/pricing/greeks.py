"""Today's price and Greeks of an expiry's vanilla options."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.pricing.black import payoff, sensitivities
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry
from tailhouse.udfs.pricing.lattice import may_exercise_early, tree_steps
from tailhouse.udfs.pricing.vanilla import Option, price_and_premiums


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


@dataclass
class ChainGreeks(Columns):
    price: Floats
    delta: Floats
    gamma: Floats
    vega: Floats
    theta: Floats
    call_delta: Floats


def chain_greeks(signs: Floats, strikes: Floats, vols: Floats, expiry: Expiry, spot: float) -> ChainGreeks:
    """Black's Greeks in closed form, plus central differences of the early-exercise premium.

    Theta is for one calendar day, at the same spot less any dividend that goes ex meanwhile.
    """
    forward, root, day = expiry.forward(spot), math.sqrt(expiry.years), 1 / DAYS_A_YEAR
    call_deltas, slope = sensitivities(forward, strikes, vols * root)
    ex_spot = spot - float(expiry.dividend_amounts[expiry.dividend_years < day].sum())
    today, tomorrow, delta, gamma, vega = _differences(signs, strikes, vols, expiry, spot, expiry.after(day), ex_spot)
    carry = expiry.discount * expiry.growth
    return ChainGreeks(
        price=today,
        delta=carry * (call_deltas - (signs < 0)) + delta,
        gamma=carry * slope * expiry.growth / (forward**2 * vols * root) + gamma,
        vega=(expiry.discount * slope * root + vega) / 100,
        theta=tomorrow - today,
        call_delta=call_deltas,
    )


def call_delta(log_moneyness: float, vol: float, years: float) -> float:
    """N(d1) at ln(strike / forward)."""
    return float(sensitivities(1.0, np.exp([log_moneyness]), np.array([vol * math.sqrt(years)]))[0][0])


def greeks(option: Option, expiry: Expiry, spot: float) -> Greeks:
    signs, strikes, vols = np.array([[option.sign], [option.strike], [option.vol]], float)
    return Greeks(*(float(column[0]) for column in vars(chain_greeks(signs, strikes, vols, expiry, spot)).values()))


@kernel
def _differences(
    signs: Floats, strikes: Floats, vols: Floats, expiry: Expiry, spot: float, later: Expiry, later_spot: float
) -> Floats:
    """Five rows: the prices today and tomorrow, and the premium's delta, gamma and vega."""
    result = np.zeros((5, len(signs)))
    for n in range(len(signs)):
        sign, strike, vol = signs[n], strikes[n], vols[n]
        # About one node of the tree either way: any finer, and the differences see only the interpolation.
        steps = tree_steps(expiry.years, vol) if vol > 0 else 1
        bump = spot * min(2 * vol * math.sqrt(expiry.years / steps), 0.1)
        result[0, n], premium = price_and_premiums(sign, strike, vol, vol, expiry, spot, bump)
        if later.years <= 1e-9 / DAYS_A_YEAR:
            result[1, n] = payoff(sign, later_spot, strike)
        else:
            result[1, n] = price_and_premiums(sign, strike, vol, vol, later, later_spot, 0.0)[0]
        if may_exercise_early(sign, expiry):
            calm = price_and_premiums(sign, strike, vol, 0.97 * vol, expiry, spot, 0.0)[1][1]
            wild = price_and_premiums(sign, strike, vol, 1.03 * vol, expiry, spot, 0.0)[1][1]
            result[2, n] = (premium[2] - premium[0]) / (2 * bump)
            result[3, n] = (premium[2] - 2 * premium[1] + premium[0]) / bump**2
            result[4, n] = (wild - calm) / (0.06 * vol)
    return result
