"""What a held Treasury is worth at the horizon, in every scenario."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.pricing.bonds import Payments, present_values
from tailhouse.udfs.scenarios.rates import CurveShocks


@dataclass
class HeldBond:
    contract: int
    symbol: str
    payments: Payments
    price: float
    spread: float


def bond_pnl(bond: HeldBond, rates: CurveShocks, elapsed: float, simulation: Simulation) -> Floats:
    """Per dollar of face value. It keeps its spread to the shocked curve, apart from two days of its own noise."""
    curve = rates.model
    noise = curve.noise * math.sqrt(2) * simulation.normal("bond", bond.symbol)
    values = present_values(bond.payments, curve.factors, curve.decay, bond.spread, elapsed)
    pnl = np.full(simulation.scenarios, -bond.price)
    for value, left in zip(values, np.maximum(bond.payments.years - elapsed, 0.0), strict=True):
        pnl += value * np.exp(-left * (rates.shift(left) + noise))
    return pnl
