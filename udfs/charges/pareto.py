"""The generalized Pareto tail: P(excess > y) = (1 + shape y / scale)^(-1 / shape)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Floats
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
    shapes = np.log1p(np.outer(thetas, ordered)).mean(axis=1)
    theta = float(special.softmax(count * (np.log(thetas / shapes) - shapes - 1)) @ thetas)

    logs = np.log1p(theta * ordered)
    shape = float(logs.mean())
    log_above = np.minimum(-logs / shape, -1e-12)
    return ParetoFit(shape, shape / theta, float(anderson_darling(np.log(-np.expm1(log_above)), log_above)))
