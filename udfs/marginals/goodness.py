"""Goodness of fit."""

import numpy as np

from tailhouse.udfs.arrays import Floats


def anderson_darling(log_below: Floats, log_above: Floats) -> Floats:
    """A^2 of a sorted sample, from the log of the chance of lying below and above each point. Each row is one law."""
    count = log_below.shape[-1]
    weights = np.arange(1.0, 2 * count, 2) / count
    statistics: Floats = -count - log_below @ weights - log_above @ (2 - weights)
    return statistics


def ljung_box(series: Floats, lags: int = 10) -> float:
    """n (n + 2) sum(rho_k^2 / (n - k)), which is chi-square with `lags` degrees if the series has no memory."""
    centred, count = series - series.mean(), len(series)
    variance = max(float(centred @ centred), 1e-300)
    terms = [(centred[lag:] @ centred[:-lag] / variance) ** 2 / (count - lag) for lag in range(1, min(lags + 1, count))]
    return float(count * (count + 2) * sum(terms))
