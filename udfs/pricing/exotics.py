"""Asian, cliquet, forward-start and binary options, in the Black-Scholes frame at one volatility.

Each pays cash on a few fixings of its underlying. A fixing that is known is a forward with no time left, so the same
formulas serve before, between and after the fixings.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Columns, Floats, Ints
from tailhouse.udfs.pricing.black import CALL, black, sensitivities
from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry, RateMove
from tailhouse.udfs.pricing.greeks import Greeks


@dataclass
class Fixings(Columns):
    """In order of time. `day` is 0 for one that is past, and has its `close`; 1 or 2 inside the horizon; else -1."""

    years: Floats
    day: Ints
    close: Floats


@dataclass
class Exotic:
    """A forward-start option's strike is a share of its first fixing. `floor` and `cap` bound a cliquet's returns."""

    style: str
    sign: float
    strike: float
    floor: float
    cap: float
    fixings: Fixings
    vol: float

    def past(self) -> list[Floats]:
        return [np.array([close]) for close in self.fixings.close[self.fixings.day == 0]]


def exotic_prices(
    exotic: Exotic,
    expiry: Expiry,
    elapsed: float,
    known: Sequence[Floats],
    spots: Floats,
    vols: Floats,
    rates: RateMove | None = None,
) -> Floats:
    """The price `elapsed` years on, when the first fixings are `known`."""
    later = expiry.after(min(elapsed, expiry.years))
    times = np.maximum(exotic.fixings.years - elapsed, 0.0)
    times[: len(known)] = 0.0
    forwards = [np.broadcast_to(fixing, spots.shape) for fixing in known]
    for years in times[len(known) :]:
        nearer = later.until(years)
        forwards.append(nearer.escrowed(spots) * nearer.growth * (np.exp(rates.shift * years) if rates else 1.0))
    payoffs = _PAYOFFS[exotic.style](exotic, np.array(forwards), times, vols)
    return payoffs * (rates.discount if rates else later.discount)


def _on_ratio(sign: float, strike: float, ratios: Floats, years: float, vols: Floats) -> Floats:
    """The mean of max(sign (S2 / S1 - strike), 0), where the ratio has `years` of variance to come."""
    if years <= 0 or strike <= 0:
        return np.maximum(sign * (ratios - strike), 0.0)
    return black(sign, ratios, strike, vols, years, 1.0)


def _forward_start(exotic: Exotic, forwards: Floats, times: Floats, vols: Floats) -> Floats:
    values: Floats = forwards[0] * _on_ratio(
        exotic.sign, exotic.strike, forwards[1] / forwards[0], times[1] - times[0], vols
    )
    return values


def _cliquet(exotic: Exotic, forwards: Floats, times: Floats, vols: Floats) -> Floats:
    """The sum of each period's return between floor and cap: the floor, plus a call spread on the ratio."""
    total = np.zeros(len(vols))
    for ratios, years in zip(forwards[1:] / forwards[:-1], np.diff(times), strict=True):
        total += exotic.floor + _on_ratio(CALL, 1 + exotic.floor, ratios, years, vols)
        if not math.isnan(exotic.cap):
            total -= _on_ratio(CALL, 1 + exotic.cap, ratios, years, vols)
    return total


def _binary(exotic: Exotic, forwards: Floats, times: Floats, vols: Floats) -> Floats:
    """N(sign d2). At the strike itself the call pays and the put does not."""
    if times[0] <= 0:
        return np.where((forwards[0] >= exotic.strike) == (exotic.sign > 0), 1.0, 0.0)
    deviations = vols * math.sqrt(times[0])
    chances: Floats = special.ndtr(exotic.sign * (np.log(forwards[0] / exotic.strike) / deviations - deviations / 2))
    return chances


def _asian(exotic: Exotic, forwards: Floats, times: Floats, vols: Floats) -> Floats:
    """Condition the arithmetic mean on the geometric one, z (Curran; Rogers and Shi).

    Given z, fixing i has the mean F_i exp(b_i z - b_i^2 / 2). With z* the point at which their average is the
    strike, a call is worth the average of F_i N(b_i - z*), less K N(-z*).
    """
    terms, ahead = forwards / len(times), times > 0
    forward_gain = terms.sum(axis=0) - exotic.strike
    strikes = exotic.strike - terms[~ahead].sum(axis=0)
    certain: Floats = np.maximum(exotic.sign * forward_gain, 0.0)
    if not ahead.any():
        return certain
    covariances = np.minimum.outer(times[ahead], times[ahead]).sum(axis=1)
    slopes, terms = np.outer(covariances / math.sqrt(covariances.sum()), vols), terms[ahead]
    logs, target = np.log(terms) - slopes**2 / 2, np.log(np.maximum(strikes, 1e-300))
    # The log of the average is convex and nearly linear in z, so Newton's method cannot fail.
    edge = np.zeros(len(vols))
    for _ in range(6):
        exponents = logs + slopes * edge
        weights = np.exp(exponents - (top := exponents.max(axis=0)))
        total = weights.sum(axis=0)
        edge -= (top + np.log(total) - target) * total / (weights * slopes).sum(axis=0)
    values = (terms * special.ndtr(exotic.sign * (slopes - edge))).sum(axis=0)
    return np.where(strikes > 0, exotic.sign * (values - strikes * special.ndtr(-exotic.sign * edge)), certain)


_PAYOFFS: dict[str, Callable[[Exotic, Floats, Floats, Floats], Floats]] = {
    "asian": _asian,
    "binary": _binary,
    "cliquet": _cliquet,
    "forward_start": _forward_start,
}


def exotic_greeks(exotic: Exotic, expiry: Expiry, spot: float) -> Greeks:
    """By central differences. One with no fixed strike counts as at the money."""
    deviation, day = exotic.vol * math.sqrt(max(expiry.years, 1e-6)), 1 / DAYS_A_YEAR
    bump = min(0.02 * deviation, 0.1)
    spots, vols = spot * (1 + bump * np.array([0, -1, 1, 0, 0])), exotic.vol * np.array([1, 1, 1, 0.99, 1.01])
    today, below, above, calm, wild = exotic_prices(exotic, expiry, 0.0, exotic.past(), spots, vols)
    falling = np.count_nonzero((exotic.fixings.day != 0) & (exotic.fixings.years <= day + 1e-12))
    (tomorrow,) = exotic_prices(exotic, expiry, day, exotic.past() + [spots[:1]] * falling, spots[:1], vols[:1])
    forward = expiry.forward(spot)
    strike = exotic.strike if exotic.style in ("asian", "binary") else forward
    return Greeks(
        price=today,
        delta=(above - below) / (2 * bump * spot),
        gamma=(above - 2 * today + below) / (bump * spot) ** 2,
        vega=(wild - calm) / (0.02 * exotic.vol) / 100,
        theta=tomorrow - today,
        call_delta=sensitivities(forward, np.array([strike]), np.array([deviation]))[0][0],
    )
