"""The pricers with plain arguments, for analysts' queries. Rates are continuous, and there are no cash dividends."""

import math

import numpy as np

from tailhouse.udfs.pricing.black import CALL, PUT
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.pricing.greeks import Greeks, greeks
from tailhouse.udfs.pricing.vanilla import Option, implied_vol

_SIGNS = {"C": CALL, "P": PUT}


def option_greeks(
    option_type: str, spot: float, strike: float, years: float, rate: float, carry: float, american: bool, vol: float
) -> Greeks | None:
    """`carry` is the dividend yield. None unless the type is C or P, and each number is within reason."""
    are_prices = all(1e-9 <= price <= 1e12 for price in (spot, strike))
    are_rates = all(abs(value) <= 5 and abs(value * years) <= 30 for value in (rate, carry))
    is_known = option_type in _SIGNS and american is not None
    if not (is_known and are_prices and are_rates and 1e-9 <= years <= 100 and 1e-6 <= vol <= 100):
        return None
    expiry = Expiry(years, rate, carry, american, np.empty(0), np.empty(0))
    return greeks(Option(_SIGNS[option_type], strike, vol), expiry, spot)


def option_price(
    option_type: str, spot: float, strike: float, years: float, rate: float, carry: float, american: bool, vol: float
) -> float:
    found = option_greeks(option_type, spot, strike, years, rate, carry, american, vol)
    return found.price if found else math.nan


def option_vol(
    option_type: str, spot: float, strike: float, years: float, rate: float, carry: float, american: bool, price: float
) -> float:
    """The volatility that gives the price; NaN where none from 1% to 800% does."""
    if option_greeks(option_type, spot, strike, years, rate, carry, american, 1.0) is None:
        return math.nan
    expiry = Expiry(years, rate, carry, american, np.empty(0), np.empty(0))
    return implied_vol(_SIGNS[option_type], strike, expiry, spot, price, most=8.0)
