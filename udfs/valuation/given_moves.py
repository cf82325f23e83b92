"""What every holding makes or loses under given moves. The pricers are those of the simulation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tailhouse.udfs.arrays import Columns, FloatRows, Floats, Ints
from tailhouse.udfs.parallel import distribute
from tailhouse.udfs.scenarios.given import GivenVols
from tailhouse.udfs.scenarios.prices import PriceScenarios
from tailhouse.udfs.scenarios.rates import CurveModel, CurveShocks
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.valuation.bonds import HeldBond, bond_pnl
from tailhouse.udfs.valuation.books import batches
from tailhouse.udfs.valuation.expiries import HeldExotic, HeldExpiry, Path, Trees
from tailhouse.udfs.valuation.holdings import SHARES, Holdings, add_holdings, by_contract
from tailhouse.udfs.valuation.options import option_pnl


@dataclass
class Points(Columns):
    """Each is a move of one underlying: fractions of its price and volatility, points of volatility as a fraction,
    the years that pass, and changes in the three factors of the curve.
    """

    price: Floats
    vol_scale: Floats
    vol_points: Floats
    elapsed: Floats
    level: Floats
    slope: Floats
    curvature: Floats


@dataclass
class Moved:
    """Everything held in one underlying, and the points at which to value it."""

    underlying: str
    spot: float
    expiries: list[HeldExpiry]
    bonds: list[HeldBond]
    holdings: Holdings
    clock: Clock | None
    points: Points


@dataclass
class Layout:
    """Every underlying's points start with the `shared` scenarios, and the first `itemised` of those are kept for
    each contract. The points after them are its own.
    """

    itemised: int
    shared: int


@dataclass
class Shocked:
    """One unit of each contract in the itemised scenarios, and each account at the underlying's own points."""

    underlying: str | None
    contracts: Ints
    contract_pnl: list[Floats]
    accounts: Ints
    account_pnl: list[Floats]


def shock_books(
    accounts: int, layout: Layout, vol_decay: float, curve: CurveModel, books: list[Moved]
) -> list[Shocked]:
    """The last row has no underlying, and holds each account's whole profit in the shared scenarios."""
    results, totals = [], np.zeros((accounts, layout.shared))
    task = partial(_shock_batch, accounts, layout, vol_decay, curve)
    for shocked, sums in distribute(task, batches(sorted(books, key=lambda book: book.underlying))):
        results += shocked
        totals += sums
    return [*results, Shocked(None, np.empty(0, int), [], np.arange(accounts), list(totals))]


def _shock_batch(
    accounts: int, layout: Layout, vol_decay: float, curve: CurveModel, books: list[Moved]
) -> tuple[list[Shocked], Floats]:
    results, totals = [], np.zeros((accounts, layout.shared))
    for book in books:
        holdings, (contracts, changes) = book.holdings, _contract_pnl(book, vol_decay, curve)
        holders, rows = np.unique(holdings.account, return_inverse=True)
        pnl = np.zeros((len(holders), changes.shape[1]))
        add_holdings(pnl, rows, holdings.units, np.searchsorted(contracts, holdings.contract), changes)
        totals[holders] += pnl[:, : layout.shared]
        itemised, own = changes[:, : layout.itemised].copy(), pnl[:, layout.shared :].copy()
        results.append(Shocked(book.underlying, contracts, list(itemised), holders, list(own)))
    return results, totals


def _contract_pnl(book: Moved, vol_decay: float, curve: CurveModel) -> tuple[Ints, FloatRows]:
    """The held contracts, and the profit of a unit of each at every point.

    The pricers take one length of time at once.
    """
    contracts, columns = np.unique(book.holdings.contract), np.array(list(vars(book.points).values()))
    wanted, found = set(contracts.tolist()), np.zeros((len(contracts), columns.shape[1]))
    for elapsed in np.unique(np.append(book.points.elapsed, 0.0)).tolist():
        (chosen,) = np.nonzero((book.points.elapsed == elapsed) & columns.any(axis=0))
        # A last point moves nothing. Profit is measured from there, so that the error of a tree cancels.
        points = Points(*np.column_stack([columns[:, chosen], np.zeros(len(columns))]))
        pnl = by_contract(contracts, _reprice(book, points, elapsed, vol_decay, curve, wanted), len(chosen) + 1)
        found[:, chosen] = pnl[:, :-1] if elapsed else pnl[:, :-1] - pnl[:, -1:]
    return contracts, found


def _reprice(
    book: Moved, points: Points, elapsed: float, vol_decay: float, curve: CurveModel, wanted: set[int]
) -> Iterator[tuple[int, Floats]]:
    rates = CurveShocks(curve, np.array([points.level, points.slope, points.curvature]))
    for bond in book.bonds:
        yield bond.contract, bond_pnl(bond, rates, elapsed, np.zeros(len(points.price)))
    if not book.bonds:
        yield SHARES, (change := abs(book.spot) * points.price)
        vols = GivenVols(points.vol_scale, points.vol_points, vol_decay, elapsed, book.clock or Clock())
        for held in book.expiries:
            path = _path(held, book.spot, book.spot + change, elapsed)
            yield from option_pnl(_after(held, elapsed), path, vols, rates, wanted)


def _path(held: HeldExpiry, spot: float, prices: Floats, elapsed: float) -> Path:
    """The price jumps at once. It is a total return, so the dividends that go ex in the time then leave it."""
    paid = float(held.terms.dividend_amounts[held.terms.dividend_years < elapsed - 1e-12].sum())
    later = np.maximum(prices - paid, 0.0) if paid else prices
    points = PriceScenarios(prices, prices, later, later)
    return Path(spot, points, np.array([0, paid]), np.array([0, 0, elapsed]), Trees.NARROW)


def _after(held: HeldExpiry, elapsed: float) -> HeldExpiry:
    """What falls within that time counts as on the last day of the horizon, and all else as beyond it."""

    def days(day: Ints, years: Floats) -> Ints:
        return np.where(day == 0, 0, np.where(years <= elapsed + 1e-12, 2, -1))

    def exotic(one: HeldExotic) -> HeldExotic:
        fixings = replace(one.terms.fixings, day=days(one.terms.fixings.day, one.terms.fixings.years))
        return replace(one, terms=replace(one.terms, fixings=fixings))

    expiry_day = int(days(np.array(held.expiry_day), np.array(held.terms.years)))
    return replace(held, expiry_day=expiry_day, exotics=list(map(exotic, held.exotics)))
