"""Stratified sampling: the few draws on which most books' losses turn are spread evenly, and keep their law.

They are the market's score T = Z sqrt(4 / chi2), the chi2 given T, and the normals of two further directions. Each
takes one value from every 1 / n of its law. Scrambled Sobol points decide which values meet in a scenario, and which
market follows which on day two.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.reductions import dot

_DIRECTIONS = 3
# A direction that leaves less than this unexplained by the earlier ones adds nothing.
_LEAST_LENGTH = 1e-3


@dataclass(frozen=True, eq=False)
class Strata:
    """The copula's scores of the S&P 500, of the mean stock and of VIX. Any that the market lacks is empty."""

    sp500: Floats
    mean_stock: Floats
    vix: Floats

    def __hash__(self) -> int:
        return hash(self._bytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Strata) and self._bytes() == other._bytes()

    def _bytes(self) -> tuple[bytes, ...]:
        return tuple(scores.tobytes() for scores in vars(self).values())

    def directions(self) -> Floats:
        """Rows of unit length: the first that is there, which is the market, and what each later one adds."""
        found: list[Floats] = []
        for scores in filter(len, vars(self).values()):
            rest = scores
            for earlier in found:
                rest = rest - dot(rest, earlier) * earlier
            if (length := math.sqrt(dot(rest, rest))) > _LEAST_LENGTH:
                found.append(rest / length)
        return np.array(found) if found else np.empty((0, 0))


@dataclass
class EvenDraws:
    """A row of standard normals for each direction, sqrt(degrees / chi2), and the scenario of each one's day two."""

    normals: Floats
    mixing: Floats
    second_day: Ints


def even_draws(count: int, degrees: int, random: np.random.Generator) -> EvenDraws:
    """Given T, chi2 (1 + T^2 / degrees) is a chi2 with one more degree."""
    sobol = scipy.stats.qmc.Sobol(_DIRECTIONS + 2, rng=random)
    points = sobol.random_base2(math.ceil(math.log2(count)))[:count]
    market, next_market, *others = np.argsort(np.argsort(points.T))
    chances = (np.array([market, *others]) + random.random((_DIRECTIONS + 1, count))) / count
    scores = special.stdtrit(degrees, chances[0])
    mixing = np.sqrt((degrees + scores**2) / special.chdtri(degrees + 1, chances[1]))
    return EvenDraws(np.vstack([scores / mixing, special.ndtri(chances[2:])]), mixing, np.argsort(market)[next_market])
