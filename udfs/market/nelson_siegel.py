"""The Nelson-Siegel zero curve, and its fit to one day's bond prices."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats, Ints


@dataclass
class QuotedFlows(Columns):
    """The payments of several instruments. Each one's price is a negative amount at time zero."""

    instrument: Ints
    years: Floats
    amount: Floats


@dataclass
class CurveFit:
    """`factors` holds level, slope and curvature. `errors` is each instrument's yield less the curve's."""

    factors: Floats
    errors: Floats


def loadings(years: Floats, decay: float) -> Floats:
    """The zero rate is factors @ loadings: 1, (1 - exp(-x)) / x, and that less exp(-x), with x = decay * years."""
    x = np.maximum(decay * years, 1e-12)
    slope = -np.expm1(-x) / x
    return np.array([np.ones(len(x)), slope, slope - np.exp(-x)])


def fit_curve(flows: QuotedFlows, decay: float) -> CurveFit | None:
    """Least squares in yield, by Gauss-Newton. None if it does not settle.

    An instrument's error is ln(model price / price) over its duration.
    """
    owners = np.unique(flows.instrument, return_inverse=True)[1]
    prices, amounts = np.bincount(owners, np.maximum(-flows.amount, 0)), np.maximum(flows.amount, 0)
    weights, factors = loadings(flows.years, decay), np.zeros(3)
    for _ in range(50):
        values = amounts * np.exp(-(factors @ weights) * flows.years)
        model = np.bincount(owners, values)
        slopes = np.array([np.bincount(owners, values * flows.years * row) for row in weights])
        errors = np.log(model / prices) * model / slopes[0]
        step = np.linalg.lstsq((slopes / slopes[0]).T, errors, rcond=1e-6)[0]
        if np.abs(step).max() < 1e-10:
            return CurveFit(factors, errors)
        factors = factors + step
        if np.abs(factors).max() > 2:
            break
    return None
