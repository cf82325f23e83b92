"""Each account's profit and loss in every scenario, summed over its underlyings."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.parallel import ordered_map
from tailhouse.udfs.scenarios.volatility import VolatilitySettings
from tailhouse.udfs.valuation.books import Book, book_pnl


@dataclass
class AccountPnl:
    """`not_finite` names the underlyings in which some scenario has no finite value."""

    number: int
    pnl: Floats
    not_finite: list[str]


def simulate_accounts(
    books: list[Book],
    accounts: int,
    close_years: Floats,
    simulation: Simulation,
    settings: VolatilitySettings,
) -> list[AccountPnl]:
    """Accounts are numbered from 0. Books are added in the order given, whichever thread finishes first."""
    totals = [AccountPnl(n, np.zeros(simulation.scenarios), []) for n in range(accounts)]
    results = ordered_map(lambda book: book_pnl(book, close_years, simulation, settings), books)
    for book, result in zip(books, results, strict=True):
        for account, pnl in zip(result.accounts, result.pnl, strict=True):
            if np.isfinite(pnl).all():
                totals[account].pnl += pnl
            else:
                totals[account].not_finite.append(book.underlying)
    return totals
