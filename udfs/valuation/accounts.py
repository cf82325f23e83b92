"""Each account's profit and loss in every scenario, summed over its underlyings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.parallel import ordered_map
from tailhouse.udfs.scenarios.prices import PriceModel, price_scenarios
from tailhouse.udfs.scenarios.rates import CurveModel, CurveShocks
from tailhouse.udfs.scenarios.volatility import VolatilitySettings
from tailhouse.udfs.valuation.books import Book, BookPnl, Holdings, World, book_pnl
from tailhouse.udfs.valuation.stress import Case, Part, Tails, Total, worst

_WITHDRAWALS_A_BATCH = 200


@dataclass
class AccountPnl:
    """`not_finite` names the underlyings in which some scenario has no finite value."""

    number: int
    pnl: Floats
    perfect: Floats
    zero: Floats
    stocks: list[str]
    not_finite: list[str]
    cases: list[Case]


@dataclass
class Carried:
    """Stored totals to add to an account, less those of the account `earlier`, which is the part being redone."""

    number: int
    earlier: int
    pnl: Floats
    perfect: Floats
    zero: Floats


def simulate_accounts(
    books: list[Book],
    accounts: int,
    carried: list[Carried],
    market: PriceModel | None,
    curve: CurveModel,
    close_years: Floats,
    tails: Tails,
    simulation: Simulation,
    settings: VolatilitySettings,
) -> list[AccountPnl]:
    """Accounts are numbered from 0. Books are added in the order given, whichever thread finishes first."""
    world = World(close_years, simulation, settings, CurveShocks(curve, simulation))
    market_moves = price_scenarios(market, simulation).close_2 if market else simulation.normal("perfect")
    market_ranks: Ints = np.argsort(np.argsort(market_moves))

    def parts(book: Book) -> list[tuple[int, Part]]:
        result = book_pnl(book, world)
        stressed = _stresser(book, result, market_ranks, tails, simulation)
        return list(zip(result.accounts.tolist(), map(stressed, result.pnl), strict=True))

    totals = [Total(*np.zeros((3, simulation.scenarios))) for _ in range(accounts)]
    for held in ordered_map(parts, books):
        for account, part in held:
            totals[account].add(part)
    for old in carried:
        redone = totals[old.earlier]
        rest = old.pnl - redone.historical, old.perfect - redone.perfect, old.zero - redone.zero
        totals[old.number].add(Part("the stored run", *rest, None))
    results = [
        AccountPnl(n, total.historical, total.perfect, total.zero, total.stocks(), total.not_finite, total.cases(tails))
        for n, total in enumerate(totals)
    ]

    def after_withdrawals(book: Book) -> list[tuple[int, list[Case]]]:
        result = book_pnl(book, world)
        stressed = _stresser(book, result, market_ranks, tails, simulation)
        rows, found = dict(zip(result.accounts.tolist(), result.pnl, strict=True)), []
        for n, withdrawal in enumerate(book.withdrawals):
            before = rows[withdrawal.account]
            total = totals[withdrawal.account].without(stressed(before))
            total.add(stressed(before - rows[accounts + n]))
            found.append((withdrawal.account, total.cases(tails, withdrawal.symbol)))
        return found

    for found in ordered_map(after_withdrawals, _withdrawal_books(books, accounts)):
        for account, cases in found:
            results[account].cases += cases
    return results


def _stresser(
    book: Book, result: BookPnl, market_ranks: Ints, tails: Tails, simulation: Simulation
) -> Callable[[Floats], Part]:
    """Under perfect correlation a stock's two-day return takes the rank of the market's, or of a common draw's.

    Under zero correlation its scenarios are shuffled by a permutation of its own.
    """
    if not (book.is_single_stock and book.price_model and result.path):
        return lambda pnl: Part(book.underlying, pnl, pnl, pnl, None)
    perfect = np.argsort(result.path.share_value(0))[market_ranks]
    # By factor, so that a stock and a future on it are shuffled alike.
    zero = simulation.generator("zero", book.price_model.loading.factor).permutation(simulation.scenarios)
    return lambda pnl: Part(book.underlying, pnl, pnl[perfect], pnl[zero], -worst(pnl, tails.stress_count).sum())


def _withdrawal_books(books: list[Book], accounts: int) -> Iterator[Book]:
    """Books of only the accounts that withdraw, in which each withdrawal is held by an extra account of its own."""
    for book in books:
        for start in range(0, len(book.withdrawals), _WITHDRAWALS_A_BATCH):
            batch, held = book.withdrawals[start : start + _WITHDRAWALS_A_BATCH], book.holdings
            kept = np.isin(held.account, [withdrawal.account for withdrawal in batch])
            contract = np.append(held.contract[kept], [withdrawal.contract for withdrawal in batch])
            account = np.append(held.account[kept], accounts + np.arange(len(batch)))
            units = np.append(held.units[kept], [withdrawal.units for withdrawal in batch])
            order = np.argsort(contract, kind="stable")
            yield replace(book, holdings=Holdings(contract[order], account[order], units[order]), withdrawals=batch)
