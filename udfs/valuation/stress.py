"""An account's scenarios as they are and under stress.

No stress reprices anything: each reorders or sets apart a single stock's scenarios, options and all. An account
keeps six lists, however many stocks it holds.
"""

from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats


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
class Part:
    """One account's part in one underlying. `risk`, which ranks single stocks, is None for anything else."""

    underlying: str
    historical: Floats
    perfect: Floats
    zero: Floats
    risk: float | None


@dataclass
class Total:
    """It keeps a third riskiest stock, which moves up if one of the first two is withdrawn."""

    historical: Floats
    perfect: Floats
    zero: Floats
    riskiest: list[tuple[float, str, Floats]] = field(default_factory=list)
    not_finite: list[str] = field(default_factory=list)
    risks: dict[str, float] = field(default_factory=dict)

    def add(self, part: Part) -> None:
        if not np.isfinite(part.historical).all():
            self.not_finite.append(part.underlying)
            return
        self.historical += part.historical
        self.perfect += part.perfect
        self.zero += part.zero
        if part.risk is None:
            return
        self.risks[part.underlying] = part.risk
        if len(self.riskiest) < 3 or part.risk > self.riskiest[-1][0]:
            # A copy, since the row is a view that would keep every holder's scenarios alive.
            self.riskiest.append((part.risk, part.underlying, part.historical.copy()))
            self.riskiest = sorted(self.riskiest, key=lambda stock: -stock[0])[:3]

    def stocks(self) -> list[str]:
        """Its single stocks, the riskiest first."""
        return sorted(self.risks, key=lambda stock: -self.risks[stock])

    def without(self, part: Part) -> "Total":
        others = [stock for stock in self.riskiest if stock[1] != part.underlying]
        return Total(self.historical - part.historical, self.perfect - part.perfect, self.zero - part.zero, others)

    def cases(self, tails: Tails, withdrawn: str | None = None) -> list[Case]:
        count, riskiest = max(tails.tail_count, tails.stress_count), self.riskiest[:2]
        cases: list[tuple[str, str | None, Floats]] = [
            ("perfect", None, self.perfect),
            ("zero", None, self.zero),
            ("rest", None, self.historical - sum(stock[2] for stock in riskiest)),
        ]
        cases += [(name, *stock[1:]) for name, stock in zip(("first", "second"), riskiest, strict=False)]
        historical = Case(withdrawn, "historical", None, worst(self.historical, max(count, tails.evt_count + 1)))
        return [historical, *(Case(withdrawn, name, underlying, worst(pnl, count)) for name, underlying, pnl in cases)]


def worst(pnl: Floats, count: int) -> Floats:
    return np.partition(pnl, count - 1)[:count].copy()
