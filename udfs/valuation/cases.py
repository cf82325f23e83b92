"""An account's scenarios as they are, and in the cases of the dependence and concentration stresses.

No stress reprices anything: each reorders or sets apart a single stock's scenarios, options and all. An account
keeps six lists, however many stocks it holds.
"""

from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints

# The stresses take two stocks. A third moves up if one of them is withdrawn.
RISKIEST = 3


@dataclass
class Tails:
    """How many scenarios lie beyond the margin's level, beyond the stress level, and in the fitted tail."""

    tail_count: int
    stress_count: int
    evt_count: int


@dataclass
class Case:
    """The worst scenarios of one case, in no order. `underlying` names the stock of a case that has just one."""

    withdrawn: str | None
    name: str
    underlying: str | None
    worst: Floats


@dataclass
class Total:
    """`sums` has three rows: historical, perfect and zero correlation. `risks` ranks the single stocks."""

    sums: Floats
    riskiest: list[tuple[float, str, Floats]] = field(default_factory=list)
    not_finite: list[str] = field(default_factory=list)
    risks: dict[str, float] = field(default_factory=dict)

    def merge(self, other: "Total") -> None:
        self.sums += other.sums
        self.not_finite += other.not_finite
        self.risks |= other.risks
        ranked = sorted(self.riskiest + other.riskiest, key=lambda stock: -stock[0])[:RISKIEST]
        # A row that is a view would keep every other account's scenarios alive.
        self.riskiest = [(risk, name, pnl if pnl.base is None else pnl.copy()) for risk, name, pnl in ranked]

    def without(self, other: "Total") -> "Total":
        return Total(self.sums - other.sums, [stock for stock in self.riskiest if stock[1] not in other.risks])

    def stocks(self) -> list[str]:
        """Its single stocks, the riskiest first."""
        return sorted(self.risks, key=lambda stock: -self.risks[stock])

    def cases(self, tails: Tails, withdrawn: str | None = None) -> list[Case]:
        count, riskiest = max(tails.tail_count, tails.stress_count), self.riskiest[:2]
        historical, perfect, zero = self.sums
        cases: list[tuple[str, str | None, Floats]] = [
            ("perfect", None, perfect),
            ("zero", None, zero),
            ("rest", None, historical - sum(stock[2] for stock in riskiest)),
        ]
        cases += [(name, *stock[1:]) for name, stock in zip(("first", "second"), riskiest, strict=False)]
        plain = Case(withdrawn, "historical", None, _worst(historical, max(count, tails.evt_count + 1)))
        return [plain, *(Case(withdrawn, name, underlying, _worst(pnl, count)) for name, underlying, pnl in cases)]


def worst_first(pnl: Floats, count: int) -> Ints:
    """The places of the worst scenarios. Of equals, the earlier come first."""
    places = np.flatnonzero(pnl <= _worst(pnl, count).max())
    return places[np.argsort(pnl[places], kind="stable")[:count]]


def _worst(pnl: Floats, count: int) -> Floats:
    return np.partition(pnl, count - 1)[:count].copy()
