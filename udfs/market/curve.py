"""Discount factors that give each quoted instrument a value of zero, log-linear between their maturities."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from tailhouse.udfs.arrays import Columns, Floats


@dataclass
class CashFlows(Columns):
    """In order of time, the price paid included."""

    years: Floats
    amount: Floats


def bootstrap(instruments: list[CashFlows]) -> Floats:
    """The log discount factor at each instrument's last flow. They come in order of maturity, no two alike.

    It is NaN for an instrument that no rate between -100% and 100% reprices; the others do without it.
    """
    times, logs, result = [0.0], [0.0], []
    for flows in instruments:
        end = float(flows.years[-1])

        def value(log_discount: float, flows: CashFlows = flows, end: float = end) -> float:
            return float(flows.amount @ np.exp(np.interp(flows.years, [*times, end], [*logs, log_discount])))

        if value(-end) * value(end) < 0:
            logs.append(scipy.optimize.brentq(value, -end, end, xtol=1e-15))
            times.append(end)
        result.append(logs[-1] if times[-1] == end else math.nan)
    return np.array(result)
