"""Each account's profit and loss in every scenario, summed over its underlyings, as it is and under stress.

No stress reprices anything: each reorders or sets apart a single stock's scenarios, options and all. An account
keeps five lists, however many stocks it holds.
"""

from dataclasses import dataclass, field

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.parallel import ordered_map
from tailhouse.udfs.scenarios.prices import PriceModel, price_scenarios
from tailhouse.udfs.scenarios.volatility import VolatilitySettings
from tailhouse.udfs.valuation.books import Book, book_pnl


@dataclass
class Tails:
    """How many scenarios lie beyond the margin's level, and beyond the stress level."""

    tail_count: int
    stress_count: int


@dataclass
class StressCase:
    """The worst scenarios of one case, in no order. `underlying` names the stock of a case that has just one."""

    name: str
    underlying: str | None
    worst: Floats


@dataclass
class AccountPnl:
    """`not_finite` names the underlyings in which some scenario has no finite value."""

    number: int
    pnl: Floats
    not_finite: list[str]
    stress_cases: list[StressCase]


@dataclass
class _Holding:
    """One account's part in one underlying. `risk`, which ranks single stocks, is None for anything else."""

    account: int
    underlying: str
    historical: Floats
    perfect: Floats
    zero: Floats
    risk: float | None


@dataclass
class _Total:
    historical: Floats
    perfect: Floats
    zero: Floats
    riskiest: list[tuple[float, str, Floats]] = field(default_factory=list)
    not_finite: list[str] = field(default_factory=list)

    def add(self, holding: _Holding) -> None:
        if not np.isfinite(holding.historical).all():
            self.not_finite.append(holding.underlying)
            return
        self.historical += holding.historical
        self.perfect += holding.perfect
        self.zero += holding.zero
        if holding.risk is not None and (len(self.riskiest) < 2 or holding.risk > self.riskiest[-1][0]):
            # A copy, since the row is a view that would keep every holder's scenarios alive.
            self.riskiest.append((holding.risk, holding.underlying, holding.historical.copy()))
            self.riskiest = sorted(self.riskiest, key=lambda stock: -stock[0])[:2]

    def cases(self, count: int) -> list[StressCase]:
        cases: list[tuple[str, str | None, Floats]] = [
            ("historical", None, self.historical),
            ("perfect", None, self.perfect),
            ("zero", None, self.zero),
            ("rest", None, self.historical - sum(stock[2] for stock in self.riskiest)),
        ]
        cases += [(name, *stock[1:]) for name, stock in zip(("first", "second"), self.riskiest, strict=False)]
        return [StressCase(name, underlying, _worst(pnl, count)) for name, underlying, pnl in cases]


def simulate_accounts(
    books: list[Book],
    accounts: int,
    market: PriceModel | None,
    close_years: Floats,
    tails: Tails,
    simulation: Simulation,
    settings: VolatilitySettings,
) -> list[AccountPnl]:
    """Accounts are numbered from 0. Books are added in the order given, whichever thread finishes first.

    Under perfect correlation a stock's two-day return takes the rank of the market's, or of a common draw's.
    Under zero correlation its scenarios are shuffled by a permutation of its own.
    """
    market_moves = price_scenarios(market, simulation).close_2 if market else simulation.normal("perfect")
    market_ranks: Ints = np.argsort(np.argsort(market_moves))

    def holdings(book: Book) -> list[_Holding]:
        result = book_pnl(book, close_years, simulation, settings)
        rows = zip(result.accounts.tolist(), result.pnl, strict=True)
        if not (book.is_single_stock and book.price_model):
            return [_Holding(account, book.underlying, pnl, pnl, pnl, None) for account, pnl in rows]
        perfect = np.argsort(result.path.share_value(0))[market_ranks]
        # By factor, so that a stock and a future on it are shuffled alike.
        zero = simulation.generator("zero", book.price_model.loading.factor).permutation(simulation.scenarios)
        return [
            _Holding(account, book.underlying, pnl, pnl[perfect], pnl[zero], -_worst(pnl, tails.stress_count).sum())
            for account, pnl in rows
        ]

    totals = [_Total(*np.zeros((3, simulation.scenarios))) for _ in range(accounts)]
    for held in ordered_map(holdings, books):
        for holding in held:
            totals[holding.account].add(holding)
    count = max(tails.tail_count, tails.stress_count)
    return [AccountPnl(n, total.historical, total.not_finite, total.cases(count)) for n, total in enumerate(totals)]


def _worst(pnl: Floats, count: int) -> Floats:
    return np.partition(pnl, count - 1)[:count].copy()
