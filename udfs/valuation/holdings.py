"""Who holds what in one underlying, and the step from contracts' profits to accounts'.

A holding that nothing priced gets NaN. It must spoil its account, not count as riskless.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tailhouse.udfs.arrays import Columns, FloatRows, Floats, Ints
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.reductions import add_multiple

SHARES = 0


@dataclass
class Holdings(Columns):
    """In order of contract. Contract 0 is the underlying itself, and `units` counts units of it."""

    contract: Ints
    account: Ints
    units: Floats

    def spans(self) -> list[slice]:
        """The rows of each contract, by its number."""
        starts = np.searchsorted(self.contract, np.arange(self.contract.max(initial=0) + 2))
        return [slice(*ends) for ends in pairwise(starts.tolist())]


def by_contract(contracts: Ints, changes: Iterable[tuple[int, Floats]], scenarios: int) -> FloatRows:
    """A row of profits per unit for each of those contracts."""
    rows, unpriced = np.empty((len(contracts), scenarios)), {number: n for n, number in enumerate(contracts.tolist())}
    for contract, change in changes:
        if contract in unpriced:
            rows[unpriced.pop(contract)] = change
    rows[list(unpriced.values())] = np.nan
    return rows


def by_account(holdings: Holdings, changes: Iterable[tuple[int, Floats]], scenarios: int) -> tuple[Ints, Floats]:
    """The accounts that hold anything, and a row of profits for each. One contract's profits are held at a time."""
    accounts, rows = np.unique(holdings.account, return_inverse=True)
    pnl, priced = np.zeros((len(accounts), scenarios)), np.zeros(len(rows), dtype=bool)
    spans, first = holdings.spans(), np.zeros(len(rows), int)
    for contract, change in changes:
        held = spans[contract]
        add_holdings(pnl, rows[held], holdings.units[held], first, change[None])
        priced[held] = True
    pnl[rows[~priced]] = np.nan
    return accounts, pnl


@kernel
def add_holdings(pnl: FloatRows, rows: Ints, units: Floats, places: Ints, changes: FloatRows) -> None:
    """For each holding, pnl[row] += units * changes[place]."""
    for n in range(len(rows)):
        add_multiple(pnl[rows[n]], units[n], changes[places[n]])
