"""Options priced only in the tails of those who hold them, which for most are few of the scenarios."""

from collections.abc import Iterator

import numpy as np

from tailhouse.udfs.arrays import FloatRows, IntRows, Ints
from tailhouse.udfs.scenarios.rates import CurveShocks
from tailhouse.udfs.valuation.books import Book
from tailhouse.udfs.valuation.chains import Chain
from tailhouse.udfs.valuation.expiries import Path, Shocks, Trees
from tailhouse.udfs.valuation.options import in_calls, may_be_exercised_for_dividends

# A scenario that is picked costs about this many that are priced in a row.
_COST_OF_PICKING = 3


def worth_picking(book: Book, path: Path, tails: IntRows) -> Ints:
    """The numbers of the contracts that can be priced in some scenarios alone, and have few enough holders."""
    plain = [
        held
        for held in book.expiries
        if held.expiry_day < 0 and held.trees(path) is Trees.SHARED and not may_be_exercised_for_dividends(held, path)
    ]
    contracts, holders = np.unique(book.holdings.contract, return_counts=True)
    few = contracts[_COST_OF_PICKING * holders * tails.shape[1] < len(path.prices.close_2)]
    return np.intersect1d(few, np.concatenate([few[:0], *(held.options.contract for held in plain)]))


def picked_pnl(
    book: Book, contracts: Ints, path: Path, shocks: Shocks, curve: CurveShocks, tails: IntRows
) -> Iterator[tuple[Ints, FloatRows]]:
    """The places of some holdings of those contracts, and for each a row of a unit's profits in its account's tail."""
    holdings = book.holdings
    places = np.flatnonzero(np.isin(holdings.contract, contracts))
    for held in book.expiries:
        here = places[np.isin(holdings.contract[places], held.options.contract)]
        if not len(here):
            continue
        chain = Chain(held, path, shocks, curve)
        options = np.searchsorted(held.options.contract, holdings.contract[here])
        for some in in_calls(held.options.sign[options], tails.shape[1]):
            rows = chain.values(options[some], tails[holdings.account[here[some]]])
            yield here[some], rows - held.options.price[options[some], None]
