"""The random draws of the Student t copula with 4 degrees of freedom.

A factor's score is T = (c z'G + sqrt(1 - c^2) own normal) sqrt(4 / chi2), where z holds its driver's
standardised scores. G, chi2 and the order of day two depend on the seed alone, and a factor's own draws on
the seed and its name, so no factor's scenarios depend on which others are present.

Under stratified sampling, chi2, the order of day two and G's components along a few of the market's directions are
replaced by draws of the same law that are spread more evenly.
"""

import hashlib
import math
import threading
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.copula.strata import EvenDraws, Strata, even_draws
from tailhouse.udfs.elementary import log
from tailhouse.udfs.reductions import weighted_sums

DEGREES = 4


@dataclass(frozen=True)
class Simulation:
    """Sampling is plain unless there are `strata`."""

    seed: int
    scenarios: int
    copula_days: int
    strata: Strata | None = None

    def generator(self, *names: str) -> np.random.Generator:
        """The stream of random numbers that belongs to these names."""
        digest = hashlib.sha256("\0".join(names).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16])])

    def normal(self, *names: str) -> Floats:
        return self.generator(*names).standard_normal(self.scenarios)


@lru_cache(maxsize=8)
def common_normal(simulation: Simulation, *names: str) -> Floats:
    """A draw that many underlyings ask for."""
    return simulation.normal(*names)


@dataclass
class Loading:
    """A factor's place in the copula. An aligned factor is its own driver, at a correlation of 1.

    `driver_scores` has unit length, latest day first. It is empty where the driver is the common draw.
    The factors of one `family` follow the driver through a draw that they share.
    """

    factor: str
    driver_scores: Floats
    correlation: float
    family: str | None = None
    family_correlation: float = 0.0


@dataclass
class Opening:
    """The night's `share` of a day's variance, and the market's scores by day and overnight, if it has real opens."""

    share: float
    day_scores: Floats
    night_scores: Floats


@dataclass
class _SharedDraws:
    normals: NDArray[np.float32]
    mixing: Floats
    second_day: Ints
    opening: Ints
    fall_mixing: Floats


_drawing = threading.Lock()


def _shared(simulation: Simulation) -> _SharedDraws:
    with _drawing:
        if simulation.strata is None:
            return _draw(simulation)
        plain = replace(simulation, strata=None)
        return replace(_draw(plain), mixing=_even(plain).mixing, second_day=_even(plain).second_day)


@lru_cache(maxsize=1)
def _draw(simulation: Simulation) -> _SharedDraws:
    count, random = simulation.scenarios, simulation.generator("copula")
    # Every factor reads all of G, so it is kept at half the size. Sums over it are in double precision.
    normals = np.empty((simulation.copula_days, count), np.float32)
    for day in normals:
        day[:] = random.standard_normal(count)
    return _SharedDraws(
        normals,
        np.sqrt(DEGREES / simulation.generator("mixing").chisquare(DEGREES, count)),
        simulation.generator("second day").permutation(count),
        simulation.generator("opening").permutation(count),
        np.sqrt(DEGREES / simulation.generator("fall mixing").chisquare(DEGREES, count)),
    )


@lru_cache(maxsize=1)
def _even(plain: Simulation) -> EvenDraws:
    return even_draws(plain.scenarios, DEGREES, plain.generator("strata"))


# A backtest has several days in hand, each with its own directions.
@lru_cache(maxsize=8)
def _changes(simulation: Simulation) -> tuple[Floats, Floats]:
    """The directions that are stratified, and for each what must be added to G's component along it."""
    assert simulation.strata
    directions = simulation.strata.directions()
    drawn = weighted_sums(directions, _shared(simulation).normals)
    return directions, _even(replace(simulation, strata=None)).normals[: len(directions)] - drawn


def stratified_draws(simulation: Simulation) -> tuple[Floats, Floats]:
    """The normals of the directions that are stratified, the market's first, and the mixing."""
    even = _even(replace(simulation, strata=None))
    return even.normals[: max(len(_changes(simulation)[0]), 1)], even.mixing


def factor_normal(loading: Loading, simulation: Simulation) -> Floats:
    """The factor's standard normal in each scenario, before the common mixing."""
    return factor_normals([loading], simulation)[0]


def factor_normals(loadings: list[Loading], simulation: Simulation) -> list[Floats]:
    """The same for several factors, in one pass over G."""
    drivers = _drivers(np.array([loading.driver_scores for loading in loadings]), simulation)
    return [_from_driver(driver, loading, simulation) for driver, loading in zip(drivers, loadings, strict=True)]


def shared_normal(loading: Loading, simulation: Simulation) -> Floats:
    """The same, for a factor that many underlyings ask for."""
    return _from_driver(_kept_driver(loading.driver_scores.tobytes(), simulation), loading, simulation)


def _drivers(scores: Floats, simulation: Simulation) -> list[Floats]:
    """z'G for each row of scores, or the common draw if the rows are empty."""
    if not scores.size:
        return [common_normal(simulation, "market")] * len(scores)
    drivers = weighted_sums(scores, _shared(simulation).normals)
    if simulation.strata and len(_changes(simulation)[0]):
        directions, changes = _changes(simulation)
        drivers += weighted_sums((scores[:, None] * directions).sum(axis=2), changes)
    return list(drivers)


@lru_cache(maxsize=8)
def _kept_driver(scores: bytes, simulation: Simulation) -> Floats:
    return _drivers(np.array([np.frombuffer(scores)]), simulation)[0]


def _from_driver(driver: Floats, loading: Loading, simulation: Simulation) -> Floats:
    if loading.family is None:
        return follow(driver, loading.correlation, loading.factor, simulation)
    shared = follow(driver, loading.correlation, f"family {loading.family}", simulation)
    return follow(shared, math.sqrt(loading.family_correlation), loading.factor, simulation)


def follow(driver: Floats, correlation: float, factor: str, simulation: Simulation) -> Floats:
    """c driver + sqrt(1 - c^2) own normal."""
    if correlation == 1:
        return driver
    return correlation * driver + math.sqrt(1 - correlation**2) * simulation.normal("own", factor)


def opening_normal(normal: Floats, opening: Opening, simulation: Simulation) -> tuple[Floats, float]:
    """The standard normal of a factor's move up to the open, and its share of the day's variance.

    The move is w of the day's and sqrt(w (1 - w)) of another scenario's, which leaves it uncorrelated with the session.
    All factors take the same other scenario, so they are as correlated by night as by day. Where the market has real
    opens, that is done only to what its night and its session leave unexplained.
    """
    night, own, share = np.zeros(len(normal)), normal, opening.share
    if len(opening.night_scores):
        days, nights = (_kept_driver(row.tobytes(), simulation) for row in (opening.day_scores, opening.night_scores))
        night = part_in(normal, nights)
        own = normal - night - part_in(normal, days - part_in(days, nights))
    move = night + share * own + math.sqrt(share * (1 - share)) * own[_shared(simulation).opening]
    share = float(((night**2).sum() + share * (own**2).sum()) / (normal**2).sum())
    return move / math.sqrt(max(share, 1e-12)), share


def part_in(normal: Floats, other: Floats) -> Floats:
    """The part of one draw that another explains."""
    part: Floats = other * (normal * other).sum() / max((other * other).sum(), 1e-12)
    return part


def log_odds(normal: Floats, simulation: Simulation, has_quiet_falls: bool = False) -> Floats:
    """ln(p / (1 - p)) for p = t4_cdf(T), T = normal sqrt(4 / chi2).

    With r = sqrt(4 + T^2) and s = T / r, p = (1 + s)^2 (2 - s) / 4, and (1 + s) / (1 - s) = ((r + T) / 2)^2.

    One chi2 makes everything extreme at once. But implied volatility collapses when prices are still, so with
    `has_quiet_falls` a fall takes a second chi2, which all volatilities share. The marginal law is the same.
    """
    shared = _shared(simulation)
    mixing = np.where(normal < 0, shared.fall_mixing, shared.mixing) if has_quiet_falls else shared.mixing
    return _t4_log_odds(normal * mixing)


@kernel
def _t4_log_odds(scores: Floats) -> Floats:
    odds = np.empty(len(scores))
    for n in range(len(scores)):
        size = abs(scores[n])
        root = math.sqrt(DEGREES + size * size)
        # Multiplying by the score's sign, not copying it, keeps a NaN.
        odds[n] = scores[n] / max(size, 1e-300) * log(((root + size) / 2) ** 4 * (2 * root - size) / (2 * root + size))
    return odds


def second_day(shocks: Floats, simulation: Simulation) -> Floats:
    """Day one's shocks under the permutation that all factors share."""
    return shocks[_shared(simulation).second_day]
