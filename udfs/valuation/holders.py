"""Profit in every simulated scenario of any part of an account, which a run works out but does not keep."""

import numpy as np

from tailhouse.udfs.arrays import Floats, Ints
from tailhouse.udfs.parallel import ordered_map
from tailhouse.udfs.valuation.books import Book, Held, OnSurface, Priced, World, with_models
from tailhouse.udfs.valuation.holdings import by_account
from tailhouse.udfs.valuation.repricing import repriced


def simulate_holders(
    holders: int, world: World, held: list[Held], priced: list[Priced], on_surface: list[OnSurface]
) -> list[Floats]:
    """The books' accounts are the holders, numbered from 0. One may be a single position, or hold nothing."""
    pnl = np.zeros((holders, world.simulation.scenarios))

    def by_holder(book: Book) -> tuple[Ints, Floats]:
        return by_account(book.holdings, repriced(book, world).contracts, world.simulation.scenarios)

    for numbers, rows in ordered_map(by_holder, with_models(held, priced, on_surface)):
        pnl[numbers] += rows
    return list(pnl)
