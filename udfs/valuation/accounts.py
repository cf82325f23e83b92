"""Each account's profit and loss in every scenario, summed over its underlyings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints, OrderRows
from tailhouse.udfs.charges.standard_error import standard_error
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.parallel import distribute_sums, ordered_map
from tailhouse.udfs.scenarios.prices import price_scenarios
from tailhouse.udfs.valuation.adding import Stakes, add_up
from tailhouse.udfs.valuation.books import Book, Held, OnSurface, Priced, World, batches, with_models
from tailhouse.udfs.valuation.cases import Case, Tails, Total, worst_first
from tailhouse.udfs.valuation.holdings import Holdings, by_account, by_contract
from tailhouse.udfs.valuation.repricing import Repriced, repriced
from tailhouse.udfs.valuation.without_events import WITHOUT_EVENTS, has_events, without_events

_WITHDRAWALS_A_BATCH = 200


@dataclass
class AccountPnl:
    """`not_finite` names the underlyings in which some scenario has no finite value.

    `tail` holds the scenarios beyond the margin's level, worst first and numbered from 1, and `standard_error` is that
    of their mean. Profits are in dollars.
    """

    number: int
    pnl: Floats
    perfect: Floats
    zero: Floats
    stocks: list[str]
    not_finite: list[str]
    cases: list[Case]
    tail: Ints
    standard_error: float


@dataclass
class Carried:
    """For what-if: a stored account's profits. The account `earlier` holds the part being redone, as it was stored."""

    number: int
    earlier: int
    pnl: Floats
    perfect: Floats
    zero: Floats


@dataclass
class _Stress:
    market_ranks: Ints
    tails: Tails


def simulate_shard(
    numbers: Ints,
    carried: list[Carried],
    tails: Tails,
    world: World,
    held: list[Held],
    priced: list[Priced],
    on_surface: list[OnSurface],
) -> list[AccountPnl]:
    """The accounts of those numbers. Batches are added in order, whichever finishes first."""
    books, simulation = list(_held_by(numbers, with_models(held, priced, on_surface))), world.simulation
    accounts = int(numbers.max(initial=-1)) + 1
    market = next((row.model for name in ("SPX", "SPY") for row in priced if row.underlying == name), None)
    market_moves = price_scenarios(market, simulation).close_2 if market else simulation.normal("perfect")
    stress = _Stress(np.argsort(np.argsort(market_moves)), tails)

    # An account that meets an event gets a twin, which holds the same in a market without events.
    eventful = sorted({account for book in books if has_events(book) for account in book.holdings.account.tolist()})
    twins = np.full(accounts, -1)
    twins[eventful] = accounts + np.arange(len(eventful))
    totals = distribute_sums(partial(_sum_batch, world, stress, twins), batches(books), _merged)
    totals |= {n: Total(np.zeros((3, simulation.scenarios))) for n in numbers.tolist() if n not in totals}
    for old in carried:
        change = np.array([old.pnl, old.perfect, old.zero]) - totals[old.earlier].sums
        totals[old.number].sums = totals[old.number].sums + change
    results = {n: _account_pnl(n, totals[n], tails, simulation) for n in numbers.tolist()}
    for account in eventful:
        results[account].cases += totals[twins[account]].cases(tails, WITHOUT_EVENTS)

    def after_withdrawals(book: Book) -> list[tuple[int, list[Case]]]:
        result = repriced(book, world)
        orders, found = _orders(book, result, stress, simulation), []
        rows = dict(zip(*by_account(book.holdings, result.contracts, simulation.scenarios), strict=True))
        both = np.arange(2)
        for n, withdrawal in enumerate(book.withdrawals):
            parts = np.array([rows[withdrawal.account], rows[withdrawal.account] - rows[accounts + n]])
            stakes = Stakes(book.underlying, parts, Holdings(both, both, np.ones(2)), orders)
            before, after = add_up([stakes], both, simulation.scenarios, tails.stress_count).values()
            (total := totals[withdrawal.account].without(before)).merge(after)
            found.append((withdrawal.account, total.cases(tails, withdrawal.symbol)))
        return found

    for found in ordered_map(after_withdrawals, _withdrawal_books(books, accounts)):
        for account, cases in found:
            results[account].cases += cases
    return list(results.values())


def _held_by(numbers: Ints, books: list[Book]) -> Iterator[Book]:
    wanted = set(numbers.tolist())
    # The last place is False, and stands for every account with a higher number.
    is_wanted = np.isin(np.arange(numbers.max(initial=0) + 2), numbers)
    for book in books:
        if (kept := is_wanted.take(book.holdings.account, mode="clip")).any():
            withdrawals = [withdrawal for withdrawal in book.withdrawals if withdrawal.account in wanted]
            yield replace(book, holdings=book.holdings.take(kept), withdrawals=withdrawals)


def _merged(total: Total | None, other: Total) -> Total:
    total = total or Total(np.zeros_like(other.sums))
    total.merge(other)
    return total


def _account_pnl(number: int, total: Total, tails: Tails, simulation: Simulation) -> AccountPnl:
    pnl, perfect, zero = total.sums
    cases, tail = total.cases(tails), worst_first(pnl, tails.tail_count)
    error = standard_error(pnl, tail, simulation)
    return AccountPnl(number, pnl, perfect, zero, total.stocks(), total.not_finite, cases, tail + 1, error)


def _sum_batch(world: World, stress: _Stress, twins: Ints, books: list[Book]) -> dict[int, Total]:
    """The totals of those books, by account. `twins` has the number of each account's twin, or -1."""

    def every() -> Iterator[Stakes]:
        for book in books:
            yield (stakes := _stakes(book, world, stress))
            if has_events(book):
                stakes = _stakes(without_events(book, world.close_years[-1]), world, stress)
            held = replace(stakes.holdings, account=twins[stakes.holdings.account])
            if (kept := held.account >= 0).any():
                yield replace(stakes, holdings=held.take(kept))

    holders = np.concatenate([book.holdings.account for book in books])
    accounts = np.setdiff1d(np.append(holders, twins[holders]), -1)
    return add_up(every(), accounts, world.simulation.scenarios, stress.tails.stress_count)


def _stakes(book: Book, world: World, stress: _Stress) -> Stakes:
    """With a row for each contract, or for each account if those are fewer."""
    result, held, scenarios = repriced(book, world), book.holdings, world.simulation.scenarios
    orders = _orders(book, result, stress, world.simulation)
    contracts, numbers = np.unique(held.contract, return_inverse=True)
    if len(contracts) > len(np.unique(held.account)):
        accounts, rows = by_account(held, result.contracts, scenarios)
        return Stakes(book.underlying, rows, Holdings(np.arange(len(rows)), accounts, np.ones(len(rows))), orders)
    rows = by_contract(contracts, result.contracts, scenarios)
    return Stakes(book.underlying, rows, Holdings(numbers, held.account, held.units), orders)


def _orders(book: Book, result: Repriced, stress: _Stress, simulation: Simulation) -> OrderRows | None:
    """Under perfect correlation a stock's two-day return takes the rank of the market's, or of a common draw's.

    Under zero correlation its scenarios are shuffled by a permutation of its own.
    """
    if not (book.is_single_stock and book.price_model):
        return None
    perfect = np.argsort(result.shares)[stress.market_ranks]
    # By factor, so that a stock and a future on it are shuffled alike.
    zero = simulation.generator("zero", book.price_model.loading.factor).permutation(simulation.scenarios)
    return np.array([perfect, zero], np.uint32)


def _withdrawal_books(books: list[Book], accounts: int) -> Iterator[Book]:
    """Books of only the accounts that withdraw, in which each withdrawal is held by an extra account of its own."""
    for book in books:
        for start in range(0, len(book.withdrawals), _WITHDRAWALS_A_BATCH):
            batch, held = book.withdrawals[start : start + _WITHDRAWALS_A_BATCH], book.holdings
            kept = np.isin(held.account, [withdrawal.account for withdrawal in batch])
            contract = np.append(held.contract[kept], [withdrawal.contract for withdrawal in batch])
            account = np.append(held.account[kept], accounts + np.arange(len(batch)))
            units = np.append(held.units[kept], [withdrawal.units for withdrawal in batch])
            holdings = Holdings(contract, account, units).take(np.argsort(contract, kind="stable"))
            yield replace(book, holdings=holdings, withdrawals=batch)
