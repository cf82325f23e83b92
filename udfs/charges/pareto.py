"""The generalized Pareto tail: P(excess > y) = (1 + shape y / scale)^(-1 / shape)."""

import math
from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log
from tailhouse.udfs.marginals.goodness import anderson_darling


@dataclass
class ParetoFit:
    shape: float
    scale: float
    anderson_darling: float


def fit_pareto(excesses: Floats) -> ParetoFit | None:
    """Zhang and Stephens' (2009) estimate: the mean of theta = shape / scale, weighted by profile likelihood.

    Unlike the maximum of the likelihood it exists for a bounded tail too. There is none where a quarter of the
    losses tie at the threshold, as when an account has no risk or has lost all that it can.
    """
    ordered, count = np.sort(excesses), len(excesses)
    quartile = ordered[max(int(count / 4 + 0.5) - 1, 0)]
    if not quartile > 0:
        return None
    points = 30 + int(math.sqrt(count))
    thetas = (np.sqrt(points / (np.arange(points) + 0.5)) - 1) / (3 * quartile) - 1 / ordered[-1]
    shapes = _mean_logs(thetas, ordered)
    log_likelihoods = count * (np.log(thetas / shapes) - shapes - 1)
    weights = np.exp(log_likelihoods - log_likelihoods.max())
    theta = float(weights @ thetas / weights.sum())

    logs = np.log1p(theta * ordered)
    shape = float(logs.mean())
    log_above = np.minimum(-logs / shape, -1e-12)
    return ParetoFit(shape, shape / theta, float(anderson_darling(np.log(-np.expm1(log_above)), log_above)))


@kernel
def _mean_logs(thetas: Floats, excesses: Floats) -> Floats:
    """The mean of ln(1 + theta y) for each theta. What rounding takes from 1 + theta y is put back."""
    sums = np.zeros(len(thetas))
    for excess in excesses:
        for n in range(len(thetas)):
            step = thetas[n] * excess
            rounded = 1 + step
            sums[n] += log(rounded) + (step - (rounded - 1)) / rounded
    return sums / len(excesses)
