"""Asian, cliquet, forward-start and binary options, by Black's formula at the smile's volatility for each strike.

Each pays cash on a few fixings of its underlying. A fixing that is known is a forward with no time left, so the same
formulas serve before, between and after the fixings, and one that has become a vanilla option is priced as that option.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from tailhouse.udfs.arrays import Columns, Floats, Ints
from tailhouse.udfs.pricing.black import CALL, black, payoffs
from tailhouse.udfs.pricing.expiry import Expiry, RateMove, escrowed_prices

# A smile's slope is measured over this many deviations each way, since it jumps at each of the smile's points.
_SLOPE_WIDTH = 0.1


@dataclass
class Fixings(Columns):
    """In order of time. `day` is 0 for one that is past, and has its `close`; 1 or 2 inside the horizon; else -1."""

    years: Floats
    day: Ints
    close: Floats


@dataclass
class Exotic:
    """A forward-start option's strike is a share of its first fixing. `floor` and `cap` bound a cliquet's returns.

    Only a run of format 1 gives a `vol`.
    """

    style: str
    sign: float
    strike: float
    floor: float
    cap: float
    fixings: Fixings
    vol: float = math.nan

    def past(self) -> list[Floats]:
        return [np.array([close]) for close in self.fixings.close[self.fixings.day == 0]]


class Smiles(Protocol):
    """A volatility for each price of the underlying. Times are years from today."""

    def vols(self, years: float, strikes: Floats, forwards: Floats) -> Floats:
        """Of a vanilla option that expires then."""

    def forward_vols(self, start: float, end: float, log_moneyness: Floats) -> Floats:
        """Of one whose strike will be set at `start`."""


@dataclass
class Outlook:
    """For each fixing, its years from today, the years still `left`, and a row of forwards."""

    years: Floats
    left: Floats
    forwards: Floats


def outlook(
    exotic: Exotic, expiry: Expiry, elapsed: float, known: Sequence[Floats], spots: Floats, rates: RateMove | None
) -> Outlook:
    """The fixings as they look `elapsed` years on, when the first are `known`."""
    later = expiry.after(min(elapsed, expiry.years))
    left = np.maximum(exotic.fixings.years - elapsed, 0.0)
    left[: len(known)] = 0.0
    forwards = [np.broadcast_to(fixing, spots.shape) for fixing in known]
    for years in left[len(known) :]:
        nearer = later.until(years)
        shift = np.exp(rates.shift * years) if rates else 1.0
        forwards.append(escrowed_prices(nearer, spots) * nearer.growth * shift)
    return Outlook(exotic.fixings.years, left, np.array(forwards))


def exotic_prices(
    exotic: Exotic,
    expiry: Expiry,
    elapsed: float,
    known: Sequence[Floats],
    spots: Floats,
    smiles: Smiles,
    rates: RateMove | None = None,
) -> Floats:
    """The discounted mean payoff at each of the `spots`, `elapsed` years on, when the first fixings are `known`."""
    means = _MEAN_PAYOFFS[exotic.style](exotic, outlook(exotic, expiry, elapsed, known, spots, rates), smiles)
    return means * (rates.discount if rates else expiry.after(min(elapsed, expiry.years)).discount)


def effective_strikes(exotic: Exotic, fixings: Outlook) -> Floats:
    """The strike of the vanilla option that it is most like. A cliquet has many, and counts as at the money."""
    ahead, forwards = fixings.left > 0, fixings.forwards
    strikes: Floats = np.full(forwards.shape[1], exotic.strike)
    if exotic.style == "asian":
        # The mean that the remaining fixings must reach.
        strikes = (len(ahead) * strikes - forwards[~ahead].sum(axis=0)) / max(ahead.sum(), 1)
    elif exotic.style == "forward_start":
        strikes = strikes * forwards[0]
    elif exotic.style == "cliquet":
        strikes = forwards[-1]
    positive: Floats = np.maximum(strikes, 1e-9 * forwards[-1])
    return positive


def _on_ratio(sign: float, strike: float, n: int, fixings: Outlook, smiles: Smiles) -> Floats:
    """The mean of max(sign (S[n] / S[n - 1] - strike), 0). Once S[n - 1] is known, that is a vanilla option."""
    first, second = fixings.forwards[n - 1 : n + 1]
    ratios, years = second / first, fixings.left[n] - fixings.left[n - 1]
    if years <= 0 or strike <= 0:
        return payoffs(sign, ratios, strike)
    if fixings.left[n - 1] > 0:
        vols = smiles.forward_vols(fixings.years[n - 1], fixings.years[n], np.log(strike / ratios))
    else:
        vols = smiles.vols(fixings.years[n], strike * first, second)
    return black(sign, ratios, strike, vols, years, 1.0)


def _forward_start(exotic: Exotic, fixings: Outlook, smiles: Smiles) -> Floats:
    """The mean of max(sign (S[1] - strike S[0]), 0)."""
    values: Floats = fixings.forwards[0] * _on_ratio(exotic.sign, exotic.strike, 1, fixings, smiles)
    return values


def _cliquet(exotic: Exotic, fixings: Outlook, smiles: Smiles) -> Floats:
    """The sum of each period's return between floor and cap: the floor, plus a call spread on the ratio."""
    total = np.zeros(fixings.forwards.shape[1])
    for n in range(1, len(fixings.years)):
        spread = _on_ratio(CALL, 1 + exotic.floor, n, fixings, smiles)
        if not math.isnan(exotic.cap):
            # A steep shocked smile could put the spread outside what it can pay.
            spread = np.clip(spread - _on_ratio(CALL, 1 + exotic.cap, n, fixings, smiles), 0, exotic.cap - exotic.floor)
        total += exotic.floor + spread
    return total


def _binary(exotic: Exotic, fixings: Outlook, smiles: Smiles) -> Floats:
    """The limit of a vertical spread: N(sign d2) - sign n(d2) s', where s' is the deviation's slope in ln K.

    At the strike itself the call pays and the put does not.
    """
    (years,), (left,), (forwards,) = fixings.years, fixings.left, fixings.forwards
    if left <= 0:
        return np.asarray(np.heaviside(exotic.sign * (forwards - exotic.strike), exotic.sign > 0))
    strikes = np.full(len(forwards), exotic.strike)
    deviations = smiles.vols(years, strikes, forwards) * math.sqrt(left)
    step = _SLOPE_WIDTH * deviations
    rise = smiles.vols(years, strikes * np.exp(step), forwards) - smiles.vols(years, strikes / np.exp(step), forwards)
    d2 = np.log(forwards / strikes) / deviations - deviations / 2
    skew = np.exp(-(d2**2) / 2) / math.sqrt(2 * math.pi) * rise * math.sqrt(left) / (2 * step)
    chances: Floats = np.clip(special.ndtr(exotic.sign * d2) - exotic.sign * skew, 0, 1)
    return chances


def _asian(exotic: Exotic, fixings: Outlook, smiles: Smiles) -> Floats:
    """Condition the arithmetic mean on the geometric one, z (Curran; Rogers and Shi).

    Given z, fixing i has the mean F_i exp(b_i z - b_i^2 / 2). With z* the point at which their average is the
    strike, a call is worth the average of F_i N(b_i - z*), less K N(-z*).
    """
    terms, ahead = fixings.forwards / len(fixings.left), fixings.left > 0
    strikes = exotic.strike - terms[~ahead].sum(axis=0)
    certain = payoffs(exotic.sign, terms.sum(axis=0), exotic.strike)
    if not ahead.any():
        return certain
    covariances = _with_sum(_asian_variances(exotic, fixings, smiles))
    slopes, terms = covariances / np.sqrt(covariances.sum(axis=0)), terms[ahead]
    logs, target = np.log(terms) - slopes**2 / 2, np.log(np.maximum(strikes, 1e-300))
    # The log of the average is convex and nearly linear in z, so Newton's method cannot fail.
    edge = np.zeros(len(strikes))
    for _ in range(6):
        exponents = logs + slopes * edge
        weights = np.exp(exponents - (top := exponents.max(axis=0)))
        total = weights.sum(axis=0)
        edge -= (top + np.log(total) - target) * total / (weights * slopes).sum(axis=0)
    values = (terms * special.ndtr(exotic.sign * (slopes - edge))).sum(axis=0)
    return np.where(strikes > 0, exotic.sign * (values - strikes * special.ndtr(-exotic.sign * edge)), certain)


def _asian_variances(exotic: Exotic, fixings: Outlook, smiles: Smiles) -> Floats:
    """The total variance to each remaining fixing, along the likeliest path to the effective strike.

    An implied volatility averages over a straight path to its strike. So each is read at the end of the straight path
    that has the same mean as the likeliest one up to that fixing.
    """
    ahead = fixings.left > 0
    forwards, left = fixings.forwards[ahead], fixings.left[ahead, None]
    path = _with_sum(left) / _with_sum(left).mean()
    ends = np.cumsum((path + np.vstack([0, path[:-1]])) * np.diff(left, axis=0, prepend=0), axis=0) / left
    levels = forwards * (effective_strikes(exotic, fixings) / forwards.mean(axis=0)) ** ends
    vols = np.array([smiles.vols(*fixing) for fixing in zip(fixings.years[ahead], levels, forwards, strict=True)])
    return np.maximum.accumulate(vols**2 * left)


def _with_sum(variances: Floats) -> Floats:
    """The covariance of each fixing's log with the sum of them all. That of two is the earlier one's variance."""
    return np.cumsum(variances, axis=0) + variances * np.arange(len(variances))[::-1, None]


_MEAN_PAYOFFS: dict[str, Callable[[Exotic, Outlook, Smiles], Floats]] = {
    "asian": _asian,
    "binary": _binary,
    "cliquet": _cliquet,
    "forward_start": _forward_start,
}
