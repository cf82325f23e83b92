"""One book in every scenario: how its underlying moves, and each held contract's profit per unit."""

import hashlib
import math
import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows, Ints
from tailhouse.udfs.copula.draws import Simulation, factor_normal
from tailhouse.udfs.futures.surface_futures import at_every_point, surface_future_scenarios
from tailhouse.udfs.scenarios.pivots import PivotShocks
from tailhouse.udfs.scenarios.volatility import SurfaceShocks, VolatilitySettings
from tailhouse.udfs.valuation.bonds import bond_pnl
from tailhouse.udfs.valuation.books import Book, World
from tailhouse.udfs.valuation.drawn import drawn_prices, drawn_ratios
from tailhouse.udfs.valuation.expiries import Path, Shocks, Trees
from tailhouse.udfs.valuation.holdings import SHARES
from tailhouse.udfs.valuation.keeping import Shelf, shelf
from tailhouse.udfs.valuation.options import option_pnl
from tailhouse.udfs.valuation.tails import picked_pnl, worth_picking

_ONE_MONTH_AT_THE_MONEY = 1
_MOVES = ("shares", "price_moves", "vol_moves")


@dataclass
class Repriced:
    """The profit of a unit of the underlying, the relative moves of its price and its one-month volatility (NaN where
    it has none), and each held contract's number with its profit per unit.

    Holdings that were priced in their accounts' tails alone are in `picked` instead: their places, and a row for each.
    """

    shares: Floats
    price_moves: Floats
    vol_moves: Floats
    contracts: Iterator[tuple[int, Floats]]
    picked: Iterable[tuple[Ints, FloatRows]] = ()


def repriced(book: Book, world: World, tails: IntRows | None = None) -> Repriced:
    """From the shelf, if an earlier pass left it there. `tails` has a row of scenarios for each account, if no others
    are needed.

    A book that fits there is priced whole, so that later shards of accounts find their contracts too.
    """
    wanted = set(book.holdings.contract.tolist())
    if (kept := shelf()) is None:
        return _reprice(book, world, wanted, tails)
    key = _digest(book, world)
    if all((key, name) in kept for name in (*_MOVES, *wanted)):
        shares, price_moves, vol_moves = (kept[key, name] for name in _MOVES)
        contracts = ((contract, kept[key, contract]) for contract in _in_order(book) if contract in wanted)
        return Repriced(shares, price_moves, vol_moves, contracts)
    every = set(_in_order(book))
    if tails is not None or not kept.has_room(8 * world.simulation.scenarios * (len(_MOVES) + len(every))):
        return _reprice(book, world, wanted, tails)
    result = _reprice(book, world, every)
    for name in _MOVES:
        kept.put((key, name), getattr(result, name))
    result.contracts = (priced for priced in _shelved(result.contracts, kept, key) if priced[0] in wanted)
    return result


def _in_order(book: Book) -> Iterator[int]:
    """The book's contracts in the order in which they are priced, so that their sums are the same to the last bit."""
    yield from (bond.contract for bond in book.bonds) if book.bonds else [SHARES]
    for held in book.expiries:
        yield from held.options.contract.tolist()
        yield from (exotic.contract for exotic in held.exotics)


def _digest(book: Book, world: World) -> bytes:
    """A digest of all that decides a contract's profit. Who holds it does not."""
    terms = [value for name, value in vars(book).items() if name not in ("holdings", "withdrawals")]
    shared = (world.close_years, world.simulation, world.settings, world.curve_model, world.shared_trees)
    return hashlib.sha256(pickle.dumps((terms, shared))).digest()


def _shelved(contracts: Iterator[tuple[int, Floats]], kept: Shelf, key: bytes) -> Iterator[tuple[int, Floats]]:
    for contract, pnl in contracts:
        kept.put((key, contract), pnl)
        yield contract, pnl


def _reprice(book: Book, world: World, wanted: set[int], tails: IntRows | None = None) -> Repriced:
    nothing = np.full(world.simulation.scenarios, np.nan)
    if book.bonds:
        return Repriced(nothing, nothing, nothing, _bonds_pnl(book, world, wanted))
    path, shocks = _scenarios(book, world.close_years, world.simulation, world.settings)
    shares, vol_moves = path.share_value(0) - path.spot, nothing
    if isinstance(shocks, PivotShocks):
        vol_moves = shocks.ratios(_ONE_MONTH_AT_THE_MONEY) - 1
    elif shocks:
        vol_moves = shocks.one_month_vols() / shocks.atm_vol - 1
    price_moves = (path.at(2) - path.spot) / abs(path.spot) if path.spot else nothing

    path = replace(path, trees=Trees.SHARED if world.shared_trees else Trees.OWN)
    if book.price_model:
        path = path.with_cash(book.price_model.special_dividends)
    picked: Iterable[tuple[Ints, FloatRows]] = ()
    if tails is not None and shocks and len(few := worth_picking(book, path, tails)):
        picked, wanted = picked_pnl(book, few, path, shocks, world.curve, tails), wanted - set(few.tolist())
    contracts = _share_and_option_pnl(book, shares, path, shocks, world, wanted)
    return Repriced(shares, price_moves, vol_moves, contracts, picked)


def _scenarios(
    book: Book, close_years: Floats, simulation: Simulation, settings: VolatilitySettings
) -> tuple[Path, Shocks | None]:
    normals = {}
    if model := book.price_model:
        normals[model.loading.factor], prices = drawn_prices(model, simulation, needs_opens=bool(book.expiries))
        path = Path(model.spot, prices, model.dividends, close_years)
    else:
        future = book.surface_future
        assert future, "a simulated underlying has a model"
        if future.opening and any(held.expiry_day > 0 for held in book.expiries):
            prices = at_every_point(future, close_years, simulation, settings)
        else:
            prices = surface_future_scenarios(future, close_years[-1], simulation, settings)
        path = Path(future.price, prices, np.zeros(2), close_years)

    if book.pivots:
        ratios = drawn_ratios(book.pivots, sum(len(held.options.contract) for held in book.expiries), simulation)
        return path, PivotShocks(ratios, close_years[-1], book.pivot_clock, settings)
    if volatility := book.volatility_model:
        anchor = volatility.anchor
        normal = normals[anchor.factor] if anchor.factor in normals else factor_normal(anchor, simulation)
        return path, SurfaceShocks(volatility, normal, close_years[-1], simulation, settings)
    return path, None


def _share_and_option_pnl(
    book: Book, shares: Floats, path: Path, shocks: Shocks | None, world: World, wanted: set[int]
) -> Iterator[tuple[int, Floats]]:
    if SHARES in wanted:
        yield SHARES, shares
    for held in book.expiries:
        assert shocks, "an underlying with options has a volatility model"
        yield from option_pnl(held, path, shocks, world.curve, wanted)


def _bonds_pnl(book: Book, world: World, wanted: set[int]) -> Iterator[tuple[int, Floats]]:
    for bond in book.bonds:
        if bond.contract in wanted:
            two_days_noise = world.curve_model.noise * math.sqrt(2) * world.simulation.normal("bond", bond.symbol)
            yield bond.contract, bond_pnl(bond, world.curve, world.close_years[-1], two_days_noise)
