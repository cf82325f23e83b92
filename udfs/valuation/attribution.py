"""What each position loses in its account's tail.

The tail is known only once every underlying has been added up, so this is a second pass over the books.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tailhouse.udfs.arrays import Columns, FloatRows, Floats, IntRows, Ints
from tailhouse.udfs.compiling.decorators import brief
from tailhouse.udfs.parallel import distribute
from tailhouse.udfs.valuation.books import Book, Held, OnSurface, Priced, World, batches, with_models
from tailhouse.udfs.valuation.repricing import repriced


@dataclass
class UnitLosses(Columns):
    """For each holding, the mean loss of one unit over its account's tail."""

    account: Ints
    contract: Ints
    loss: Floats


@dataclass
class Drivers(Columns):
    """For each account and each of its very worst scenarios, from rank 1: its profit here, and the relative moves."""

    account: Ints
    rank: Ints
    pnl: Floats
    price_move: Floats
    vol_move: Floats


@dataclass
class Attribution:
    underlying: str
    losses: UnitLosses
    drivers: Drivers


def attribute_tails(
    tails: list[Ints], shown: int, world: World, held: list[Held], priced: list[Priced], on_surface: list[OnSurface]
) -> list[Attribution]:
    """`tails` holds each account's tail scenarios, worst first and numbered from 1. The first `shown` get drivers."""
    books = with_models(held, priced, on_surface)
    task = partial(_attribute_batch, world, np.array(tails) - 1, shown)
    return [attribution for batch in distribute(task, batches(books)) for attribution in batch]


def _attribute_batch(world: World, scenarios: Ints, shown: int, books: list[Book]) -> list[Attribution]:
    return [_attribute(world, scenarios, shown, book) for book in books]


def _attribute(world: World, scenarios: Ints, shown: int, book: Book) -> Attribution:
    holdings, result = book.holdings, repriced(book, world, scenarios)
    count, spans = len(holdings.units), holdings.spans()
    losses, profits, places = np.full(count, np.nan), np.zeros((count, shown)), np.arange(count)
    for contract, change in result.contracts:
        _gather(losses, profits, places[spans[contract]], holdings.account[spans[contract]], scenarios, change)
    for some, rows in result.picked:
        _gather(losses, profits, some, places[: len(some)], np.arange(rows.size).reshape(rows.shape), rows.ravel())

    accounts, holders = np.unique(holdings.account, return_inverse=True)
    cells = holders[:, None] * shown + np.arange(shown)
    pnl = np.bincount(cells.ravel(), (holdings.units[:, None] * profits).ravel()).astype(float)
    worst = scenarios[accounts, :shown].ravel()
    ranks = np.tile(np.arange(shown) + 1, len(accounts))
    drivers = Drivers(np.repeat(accounts, shown), ranks, pnl, result.price_moves[worst], result.vol_moves[worst])
    return Attribution(book.underlying, UnitLosses(holdings.account, holdings.contract, losses), drivers)


@brief
def _gather(
    losses: Floats, profits: FloatRows, places: Ints, accounts: Ints, scenarios: IntRows, change: Floats
) -> None:
    """For the holdings at those places, set a unit's mean loss in the account's tail and its profits in the worst."""
    for n, account in enumerate(accounts):
        total = 0.0
        for scenario in scenarios[account]:
            total -= change[scenario]
        losses[places[n]] = total / scenarios.shape[1]
        for rank in range(profits.shape[1]):
            profits[places[n], rank] = change[scenarios[account, rank]]
