"""Tests of a risk measure against what happened. Each takes days whose horizons do not overlap.

`share` is how often value at risk should be exceeded, and a small p-value says that the model is wrong.
"""

import math

import numpy as np
from scipy import special, stats

from tailhouse.udfs.arrays import Bools, Floats

_TRIALS, _TAIL_DEGREES = 20_000, 4


def _log_likelihood(misses: float, hits: float, share: float) -> float:
    return float(special.xlog1py(misses, -share) + special.xlogy(hits, share))


def kupiec(exceeded: Bools, share: float) -> float:
    """One-sided, against too many exceedances: the likelihood ratio's signed root is standard normal."""
    hits, rate = int(exceeded.sum()), float(exceeded.mean())
    misses = len(exceeded) - hits
    ratio = 2 * (_log_likelihood(misses, hits, rate) - _log_likelihood(misses, hits, share))
    return float(special.ndtr(-math.copysign(math.sqrt(max(ratio, 0)), rate - share)))


def christoffersen(exceeded: Bools) -> float:
    """Against an exceedance changing the chance of the next: a likelihood ratio with one degree of freedom."""
    counts = np.bincount(2 * exceeded[:-1] + exceeded[1:], minlength=4).reshape(2, 2)

    def fitted(misses: int, hits: int) -> float:
        return _log_likelihood(misses, hits, hits / max(misses + hits, 1))

    return float(stats.chi2.sf(2 * (fitted(*counts[0]) + fitted(*counts[1]) - fitted(*counts.sum(axis=0))), 1))


def traffic_light(exceeded: Bools, share: float) -> str:
    """Basel's zones: yellow from a cumulative binomial probability of 95%, and red from 99.99%."""
    chance = stats.binom.cdf(exceeded.sum(), len(exceeded), share)
    return "green" if chance < 0.95 or not exceeded.any() else "yellow" if chance < 0.9999 else "red"


def acerbi_szekely(losses: Floats, var: Floats, es: Floats, share: float) -> tuple[float, float]:
    """Their second statistic, Z = 1 - mean(loss 1[loss > var] / es) / share, and its one-sided p-value.

    Z is 0 on average, and negative where the shortfall is too low. Its law barely depends on the shape of the tail, so
    it is simulated for a Student t one, from a fixed seed.
    """
    exceeded, expected = losses > var, len(losses) * share
    if np.any(es[exceeded] <= 0):
        return math.nan, math.nan
    statistic = 1 - float(np.sum(losses[exceeded] / es[exceeded])) / expected
    random, edge = np.random.default_rng(0), stats.t.isf(share, _TAIL_DEGREES)
    shortfall = stats.t.pdf(edge, _TAIL_DEGREES) * (_TAIL_DEGREES + edge**2) / (_TAIL_DEGREES - 1) / share
    tail = stats.t.isf(share * (np.arange(2000) + 0.5) / 2000, _TAIL_DEGREES) / shortfall
    trials = np.repeat(np.arange(_TRIALS), random.binomial(len(losses), share, _TRIALS))
    simulated = 1 - np.bincount(trials, random.choice(tail, len(trials)), _TRIALS) / expected
    return statistic, float(np.mean(simulated <= statistic))
