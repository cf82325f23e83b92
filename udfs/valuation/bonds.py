"""What a held Treasury is worth at the horizon, in every scenario."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.bonds import Payments, present_values
from tailhouse.udfs.scenarios.rates import CurveShocks


@dataclass
class HeldBond:
    contract: int
    symbol: str
    payments: Payments
    price: float
    spread: float


def bond_pnl(bond: HeldBond, rates: CurveShocks, elapsed: float, noise: Floats) -> Floats:
    """Per dollar of face value: sum(value exp(-left (shift + noise))) - price. The bond keeps its spread."""
    values = present_values(bond.payments, rates.model.factors, rates.model.decay, bond.spread, elapsed)
    pnl = np.full(len(noise), -bond.price)
    for value, left in zip(values, np.maximum(bond.payments.years - elapsed, 0.0), strict=True):
        pnl += value * np.exp(-left * (rates.shift(left) + noise))
    return pnl
