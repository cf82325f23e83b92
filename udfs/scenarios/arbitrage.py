"""How often a simulated surface allows arbitrage."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Bools, Floats
from tailhouse.udfs.copula.draws import Simulation, factor_normal
from tailhouse.udfs.pricing.black import CALL, black
from tailhouse.udfs.scenarios.prices import PriceModel, price_scenarios
from tailhouse.udfs.scenarios.smile import ShockedSmile
from tailhouse.udfs.scenarios.volatility import SurfaceShocks, VolatilityModel, VolatilitySettings
from tailhouse.udfs.surface.smile import Slice, smile_vol

_CENT = 0.01


@dataclass
class Breaches:
    """`share` is of scenarios with a breach anywhere, and `by_expiry` of those with one at each expiry."""

    bound: str
    share: float
    by_expiry: Floats


def surface_breaches(
    surface: list[Slice],
    strikes: Floats,
    index: PriceModel,
    volatility: VolatilityModel,
    elapsed: float,
    simulation: Simulation,
    settings: VolatilitySettings,
) -> list[Breaches]:
    """Breaches of more than a cent among undiscounted calls at evenly spaced strikes.

    Every forward is taken as the spot, so that expiries compare at the same forward moneyness. A calendar
    breach is put down to the later of two neighbouring expiries.
    """
    spots = price_scenarios(index, simulation).close_2
    shocks = SurfaceShocks(volatility, factor_normal(volatility.anchor, simulation), elapsed, simulation, settings)
    broken: dict[str, list[Bools]] = {"vertical": [], "butterfly": [], "calendar": []}
    earlier = np.zeros((len(strikes), len(spots)))
    for piece in surface:
        smile = ShockedSmile(piece.smile, piece.years, index.spot, spots, shocks)
        vols = [smile.vols(strike, smile_vol(piece.smile, np.log(strike / index.spot))) for strike in strikes]
        calls = np.array([black(CALL, spots, k, vol, smile.left, 1.0) for k, vol in zip(strikes, vols, strict=True)])
        steps = np.diff(calls, axis=0)
        broken["vertical"].append(np.any((steps > _CENT) | (steps < -np.diff(strikes)[:, None] - _CENT), axis=0))
        broken["butterfly"].append(np.any(np.diff(steps, axis=0) < -_CENT, axis=0))
        broken["calendar"].append(np.any(calls < earlier - _CENT, axis=0))
        earlier = calls
    return [Breaches(name, float(np.any(rows, axis=0).mean()), np.mean(rows, axis=1)) for name, rows in broken.items()]
