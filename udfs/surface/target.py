"""The smooth smile that the arbitrage-free fit aims at: vega-weighted least squares with a stiffness."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.pricing.black import implied_deviations, time_values
from tailhouse.udfs.surface import banded


@kernel
def target_deviations(forward: float, strikes: Floats, low: Floats, high: Floats, stiffness: float) -> Floats:
    """Volatility times root time at each strike, from bounds on its time value. NaN if none is bid above zero.

    A quote weighs 1 / (its half-spread in volatility)^2, which is (vega / half-spread)^2.
    """
    size = len(strikes)
    prices, places, half, weights = np.empty(size), np.empty(size), np.empty(size), np.zeros(size)
    for i in range(size):
        prices[i] = (low[i] + high[i]) / 2 if low[i] > 0 else np.nan
    middle, lowest = implied_deviations(forward, strikes, prices), implied_deviations(forward, strikes, low)
    at_money = interpolated(np.full(1, forward), strikes, middle)[0]
    if np.isnan(at_money):
        return middle
    for i in range(size):
        # Even in standardised moneyness near the money and logarithmic far out, where smiles are straighter.
        places[i] = 2 * math.asinh(math.log(strikes[i] / forward) / at_money / 2)
        if not np.isnan(middle[i]):
            half[i] = np.fmax(middle[i] - lowest[i], 1e-3 * at_money)
            weights[i] = 1 / half[i] ** 2
    stiffness /= at_money**2

    smile = _stiff_curve(places, middle, weights, stiffness)
    on_smile = time_values(forward, strikes, smile)
    for i in range(size):
        # An ask with no bid counts only where the curve would pass above it, and then as half the ask.
        prices[i] = high[i] / 2 if np.isnan(middle[i]) and on_smile[i] > high[i] else np.nan
    for i, halved in enumerate(implied_deviations(forward, strikes, prices)):
        if not np.isnan(halved):
            middle[i], weights[i] = halved, 1 / (0.1 * halved) ** 2
        elif weights[i]:
            # A quote far off the others' curve must not bend it.
            weights[i] /= np.fmax(abs(smile[i] - middle[i]) / half[i] / 3, 1.0) ** 2
    return _stiff_curve(places, middle, weights, stiffness)


@kernel
def interpolated(points: Floats, places: Floats, values: Floats) -> Floats:
    """As `np.interp`, at points that rise, and passing over the values that are NaN."""
    result, below, above = np.empty(len(points)), -1, 0
    for n, point in enumerate(points):
        while above < len(places) and (places[above] <= point or np.isnan(values[above])):
            below, above = below if np.isnan(values[above]) else above, above + 1
        if below < 0 or above == len(places):
            result[n] = values[above if above < len(places) else below]
        else:
            slope = (values[above] - values[below]) / (places[above] - places[below])
            result[n] = values[below] + slope * (point - places[below])
    return result


@kernel
def _stiff_curve(places: Floats, values: Floats, weights: Floats, stiffness: float) -> Floats:
    """Minimise sum(weights * error^2) + stiffness * integral of curvature^2.

    Beyond the data the curve goes on straight, but never falls, nor more than doubles.
    """
    first, last, least, pull = len(places), 0, np.inf, np.zeros(len(places))
    for i, weight in enumerate(weights):
        if weight:
            first, last, least, pull[i] = min(first, i), i, min(least, values[i]), weight * values[i]
    if first >= last:
        return np.full(len(places), least)
    inside = slice(first, last + 1)
    rows = banded.curvature_rows(places[inside])
    bending = stiffness / ((places[first + 2 : last + 1] - places[first : last - 1]) / 2)
    fitted = np.maximum(banded.solve(weights[inside], np.arange(len(rows)), rows, bending, pull[inside]), least / 2)

    curve = np.empty(len(places))
    for i, place in enumerate(places):
        end = min(max(i, first), last)
        inner = end + 1 if end == first else end - 1
        level = fitted[end - first]
        slope = (fitted[inner - first] - level) / (places[inner] - places[end])
        curve[i] = min(max(level + slope * (place - places[end]), level), 2 * level)
    return curve
