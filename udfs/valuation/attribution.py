"""What each position loses in its account's tail.

The tail is known only once every underlying has been added up, and contracts by scenarios are never kept, so this
is a second pass over the books.
"""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Columns, Floats, Ints
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.parallel import ordered_map
from tailhouse.udfs.scenarios.rates import CurveModel, CurveShocks
from tailhouse.udfs.scenarios.volatility import MONTH, VolatilitySettings
from tailhouse.udfs.valuation.books import Book, World, contract_pnl
from tailhouse.udfs.valuation.options import PivotShocks

_ONE_MONTH_AT_THE_MONEY = 1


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
    books: list[Book],
    tails: list[Ints],
    shown: int,
    curve: CurveModel,
    close_years: Floats,
    simulation: Simulation,
    settings: VolatilitySettings,
) -> list[Attribution]:
    """`tails` holds each account's tail scenarios, worst first and numbered from 1. The first `shown` get drivers."""
    world, scenarios = World(close_years, simulation, settings, CurveShocks(curve, simulation)), np.array(tails) - 1

    def attribute(book: Book) -> Attribution:
        holdings, (path, shocks, changes) = book.holdings, contract_pnl(book, world)
        accounts, rows = np.unique(holdings.account, return_inverse=True)
        losses, pnl = np.full(len(rows), np.nan), np.zeros((len(accounts), shown))
        for contract, change in changes:
            held = holdings.of(contract)
            in_tail = change[scenarios[holdings.account[held]]]
            losses[held] = -in_tail.mean(axis=1)
            np.add.at(pnl, rows[held], holdings.units[held, None] * in_tail[:, :shown])

        worst = scenarios[accounts, :shown].ravel()
        prices = vols = np.full(len(worst), np.nan)
        if path and path.spot:
            prices = (path.at(2)[worst] - path.spot) / abs(path.spot)
        if isinstance(shocks, PivotShocks):
            vols = shocks.ratios(_ONE_MONTH_AT_THE_MONEY)[worst] - 1
        elif shocks:
            vols = shocks.atm_ratio(MONTH)[worst] - 1
        ranks = np.tile(np.arange(shown) + 1, len(accounts))
        drivers = Drivers(np.repeat(accounts, shown), ranks, pnl.ravel(), prices, vols)
        return Attribution(book.underlying, UnitLosses(holdings.account, holdings.contract, losses), drivers)

    return list(ordered_map(attribute, books))
