"""Black's formula, undiscounted, and its inverse. `sign` is 1 for a call and -1 for a put."""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import brief, inlined, kernel
from tailhouse.udfs.elementary import exp, log, normal_cdf, normal_pdf, scaled_tail

CALL, PUT = 1.0, -1.0
_MOST_DEVIATION = 20.0


@inlined
def payoff(sign: float, price: float, strike: float) -> float:
    gain = sign * (price - strike)
    return 0.0 if gain < 0 else gain


def payoffs(signs: Floats | float, prices: Floats | float, strikes: Floats | float) -> Floats:
    """The same on arrays, outside a kernel."""
    return np.asarray(np.maximum(signs * (prices - strikes), 0.0))


@inlined
def d1(forward: float, strike: float, deviation: float) -> float:
    """ln(F / K) / s + s / 2, where the deviation s is volatility times the root of time."""
    return log(forward / strike) / deviation + 0.5 * deviation


@inlined
def time_value(forward: float, strike: float, deviation: float, upper: float) -> float:
    """The value of the option that is out of the money, which by parity is the time value of both.

    `upper` is d1. F N(d1) - K N(d2) needs one exponential, since F exp(-d1^2 / 2) = K exp(-d2^2 / 2).
    """
    lower = upper - deviation
    scale = forward * exp(-0.5 * upper * upper)
    first, second = scale * scaled_tail(upper), scale * scaled_tail(lower)
    straddles = (upper > 0) & (lower < 0)
    return min(forward, strike) - first - second if straddles else abs(first - second)


@inlined
def undiscounted(sign: float, forward: float, strike: float, deviation: float, upper: float) -> float:
    """sign (F N(sign d1) - K N(sign d2)), where `upper` is d1 and d2 = d1 - deviation."""
    return payoff(sign, forward, strike) + time_value(forward, strike, deviation, upper)


@kernel
def black(sign: float, forwards: Floats, strike: float, vols: Floats, years: float, discount: float) -> Floats:
    """One European option at many forwards and volatilities."""
    prices, root = np.empty(len(forwards)), math.sqrt(years)
    # Two short loops overlap in the processor far better than one long chain of dependent steps.
    for i in range(len(forwards)):
        prices[i] = d1(forwards[i], strike, vols[i] * root)
    for i in range(len(forwards)):
        prices[i] = discount * undiscounted(sign, forwards[i], strike, vols[i] * root, prices[i])
    return prices


@brief
def time_values(forward: float, strikes: Floats, deviations: Floats) -> Floats:
    values = np.empty(len(strikes))
    for i in range(len(strikes)):
        values[i] = time_value(forward, strikes[i], deviations[i], d1(forward, strikes[i], deviations[i]))
    return values


@brief
def sensitivities(forward: float, strikes: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    """A call's change with the forward, N(d1), and with the deviation, F n(d1)."""
    deltas, slopes = np.empty(len(strikes)), np.empty(len(strikes))
    for i in range(len(strikes)):
        upper = d1(forward, strikes[i], deviations[i])
        deltas[i], slopes[i] = normal_cdf(upper), forward * normal_pdf(upper)
    return deltas, slopes


@brief
def implied_deviations(forward: float, strikes: Floats, values: Floats) -> Floats:
    """The deviation that gives each undiscounted time value; NaN where none does."""
    deviations = np.empty(len(strikes))
    for i in range(len(strikes)):
        deviations[i] = _implied_deviation(forward, strikes[i], values[i])
    return deviations


@kernel
def _implied_deviation(forward: float, strike: float, value: float) -> float:
    """Newton's method on the log of the time value, inside a bracket that every step narrows."""
    if not 1e-250 * forward < value < min(forward, strike):
        return np.nan
    low, high = 0.0, _MOST_DEVIATION
    far = abs(math.log(forward / strike)) / math.sqrt(2 - 2 * math.log(value / max(forward, strike)))
    deviation = min(max(far, 2.5 * value / forward), high / 2)
    for _ in range(100):
        upper = d1(forward, strike, deviation)
        trial = time_value(forward, strike, deviation, upper)
        if trial > value:
            high = deviation
        else:
            low = deviation
        step = math.log(value / trial) * trial / (forward * normal_pdf(upper))
        if abs(step) < 1e-11 * deviation:
            return deviation + step
        deviation = deviation + step if low < deviation + step < high else (low + high) / 2
    return deviation if high < _MOST_DEVIATION else np.nan
