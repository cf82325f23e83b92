"""A Treasury's price, yield and DV01, per dollar of face value."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from tailhouse.udfs.arrays import Columns, Floats
from tailhouse.udfs.market.nelson_siegel import loadings


@dataclass
class Payments(Columns):
    """Those still to come. `periods` counts half years to each, as Treasuries do: actual over actual."""

    years: Floats
    periods: Floats
    amount: Floats


@dataclass
class BondMeasures:
    """`price` includes accrued interest. The yield compounds twice a year, and `spread` continuously."""

    price: float
    spread: float
    bond_yield: float
    dv01: float


def present_values(payments: Payments, factors: Floats, decay: float, spread: float, elapsed: float = 0.0) -> Floats:
    """Each payment's value on the curve plus a spread, `elapsed` years on. One that has been paid is cash."""
    left = np.maximum(payments.years - elapsed, 0.0)
    return payments.amount * np.exp(-(factors @ loadings(left, decay) + spread) * left)


def bond_measures(payments: Payments, factors: Floats, decay: float, price: float, spread: float) -> BondMeasures:
    """The spread that gives the market price or, where that is NaN, the price that the spread gives."""
    if math.isnan(price):
        price = float(present_values(payments, factors, decay, spread).sum())
    else:
        spread = _rate(lambda rate: present_values(payments, factors, decay, rate).sum() - price)
    bond_yield = _rate(lambda rate: float(payments.amount @ (1 + rate / 2) ** -payments.periods) - price)
    slope = (payments.amount * payments.periods / 2) @ (1 + bond_yield / 2) ** (-payments.periods - 1)
    return BondMeasures(price, spread, bond_yield, float(slope) / 1e4)


def _rate(error: Callable[[float], float]) -> float:
    """The root between -100% and 100%, or NaN."""
    return float(scipy.optimize.brentq(error, -1, 1, xtol=1e-15)) if error(-1) > 0 > error(1) else math.nan
