"""Adds what accounts hold in each underlying into their totals.

The totals of all accounts are far larger than the processor's cache. So several underlyings are taken at once, and
each account is finished with them before the next begins.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows, Ints, OrderRows
from tailhouse.udfs.compiling.decorators import kernel, on_finite
from tailhouse.udfs.reductions import add_multiple, extremes, is_finite
from tailhouse.udfs.valuation.cases import RISKIEST, Total
from tailhouse.udfs.valuation.holdings import Holdings

_BYTES_AT_ONCE = 12_000_000
_BLOCKS_A_LOSS, _HALVINGS = 3, 10


@dataclass
class Stakes:
    """What the accounts hold in one underlying: units of the `rows` of profits, by their number as `contract`.

    Only a single stock has `orders`: those in which its scenarios come under perfect and under zero correlation.
    """

    underlying: str
    rows: FloatRows
    holdings: Holdings
    orders: OrderRows | None


class _Totals(NamedTuple):
    """Each account has three rows of `sums`, and a row of `riskiest` for each of its `risks` and `stocks`."""

    sums: FloatRows
    riskiest: FloatRows
    risks: FloatRows
    stocks: IntRows


class _Parts(NamedTuple):
    """A part is one account's holdings in one underlying, from its start to the next. An order is -1 if it has none."""

    starts: Ints
    accounts: Ints
    underlyings: Ints
    orders: Ints


def add_up(every: Iterable[Stakes], accounts: Ints, scenarios: int, tail: int) -> dict[int, Total]:
    """The total of each of those accounts, which are in order. A stock's risk is the sum of its `tail` worst losses."""
    count, names = len(accounts), list[str]()
    risks, stocks = np.full((count, RISKIEST), -np.inf), np.full((count, RISKIEST), -1)
    arrays = _Totals(np.zeros((3 * count, scenarios)), np.empty((RISKIEST * count, scenarios)), risks, stocks)
    totals = [Total(sums) for sums in arrays.sums.reshape(count, 3, scenarios)]
    for group in _groups(every):
        parts, found = _add_group(arrays, group, accounts, len(names), tail)
        names += [stakes.underlying for stakes in group]
        for account, name, order, risk in zip(*(column.tolist() for column in (*parts[1:], found)), strict=True):
            if math.isnan(risk):
                totals[account].not_finite.append(names[name])
            elif order >= 0:
                totals[account].risks[names[name]] = risk
    for n, total in enumerate(totals):
        places = [k for k in np.lexsort((stocks[n], -risks[n])).tolist() if stocks[n, k] >= 0]
        total.riskiest = [(risks[n, k], names[stocks[n, k]], arrays.riskiest[RISKIEST * n + k]) for k in places]
    return dict(zip(accounts.tolist(), totals, strict=True))


def _groups(every: Iterable[Stakes]) -> Iterator[list[Stakes]]:
    group = []
    for stakes in every:
        group.append(stakes)
        if sum(stakes.rows.nbytes for stakes in group) > _BYTES_AT_ONCE:
            yield group
            group = []
    if group:
        yield group


def _add_group(totals: _Totals, group: list[Stakes], accounts: Ints, first: int, tail: int) -> tuple[_Parts, Floats]:
    """The group's underlyings are numbered from `first`. Returns the parts, and what `_add_parts` found of each."""
    held, rows = [stakes.holdings for stakes in group], [stakes.rows for stakes in group]
    places = np.repeat(np.arange(len(group)), [len(holdings.units) for holdings in held])
    offsets = np.cumsum([0, *map(len, rows)])
    numbers = np.concatenate([holdings.contract for holdings in held]) + offsets[places]
    holders = np.searchsorted(accounts, np.concatenate([holdings.account for holdings in held]))
    units = np.concatenate([holdings.units for holdings in held])

    order = np.argsort(holders, kind="stable")
    holders, places = holders[order], places[order]
    starts = np.flatnonzero(np.diff(holders * len(group) + places, prepend=-1))
    is_stock = np.array([stakes.orders is not None for stakes in group])
    ranks = np.where(is_stock, np.cumsum(is_stock) - 1, -1)
    parts = _Parts(np.append(starts, len(order)), holders[starts], first + places[starts], ranks[places[starts]])
    orders = [np.empty((0, rows[0].shape[1]), np.uint32), *(s.orders for s in group if s.orders is not None)]
    every_row = np.concatenate(rows) if len(rows) > 1 else rows[0]
    return parts, _add_parts(totals, parts, every_row, numbers[order], units[order], np.concatenate(orders), tail)


@kernel
def _add_parts(
    totals: _Totals, parts: _Parts, rows: FloatRows, numbers: Ints, units: Floats, orders: OrderRows, tail: int
) -> Floats:
    """Returns the risk of each part that is a stock, and NaN for any that is left out because it is not finite."""
    found, pnl = np.zeros(len(parts.accounts)), np.empty(rows.shape[1])
    for part, account in enumerate(parts.accounts):
        for scenario in range(len(pnl)):
            pnl[scenario] = 0.0
        for n in range(parts.starts[part], parts.starts[part + 1]):
            add_multiple(pnl, units[n], rows[numbers[n]])
        order, sums = parts.orders[part], totals.sums[3 * account : 3 * account + 3]
        if not is_finite(pnl):
            found[part] = np.nan
        elif order < 0:
            for case in range(3):
                add_multiple(sums[case], 1.0, pnl)
        else:
            add_multiple(sums[0], 1.0, pnl)
            _add_in_order(sums[1], pnl, orders[2 * order])
            _add_in_order(sums[2], pnl, orders[2 * order + 1])
            found[part] = _worst_losses(pnl, tail)
            _rank(totals, account, parts.underlyings[part], found[part], pnl)
    return found


@kernel
def _add_in_order(sums: Floats, pnl: Floats, order: NDArray[np.uint32]) -> None:
    for n in range(len(sums)):
        sums[n] += pnl[order[n]]


@kernel
def _rank(totals: _Totals, account: int, stock: int, risk: float, pnl: Floats) -> None:
    """Have the stock take the place of the account's mildest, if it is riskier. Of equals, the earlier stay."""
    risks, stocks, mildest = totals.risks[account], totals.stocks[account], 0
    for k in range(1, len(risks)):
        if risks[k] < risks[mildest] or (risks[k] == risks[mildest] and stocks[k] > stocks[mildest]):
            mildest = k
    if risk > risks[mildest]:
        risks[mildest], stocks[mildest], row = risk, stock, totals.riskiest[len(risks) * account + mildest]
        for n in range(len(pnl)):
            row[n] = pnl[n]


@kernel
def _worst_losses(pnl: Floats, count: int) -> float:
    """The sum of the `count` worst losses. Only those blocks of scenarios are searched whose least profit is low."""
    width = max(len(pnl) // (_BLOCKS_A_LOSS * count), 1)
    least = _least_of_blocks(pnl, width)
    bar, found, size = _bar(least, count), np.empty(len(pnl) + 1), np.uint64(0)
    for block in range(len(least)):
        if least[block] < bar:
            for value in pnl[block * width : (block + 1) * width]:
                found[size] = value
                size += np.uint64(value < bar)
    # At least `count` lie at or below the bar, so any that are lacking lie on it.
    below = min(count, len(found[:size]))
    return (count - below) * -bar - _sum_of_least(found[:size], below)


@on_finite
def _least_of_blocks(values: Floats, width: int) -> Floats:
    result = np.empty(-(-len(values) // width))
    for n in range(len(result)):
        block = values[n * width : (n + 1) * width]
        least = block[0]
        for i in range(len(block)):
            least = block[i] if block[i] < least else least
        result[n] = least
    return result


@on_finite
def _bar(values: Floats, count: int) -> float:
    """A value that at least `count` of them do not exceed, and not many more."""
    low, high = extremes(values)
    for _ in range(_HALVINGS):
        middle, within = (low + high) / 2, 0
        for n in range(len(values)):
            within += values[n] <= middle
        low, high = (low, middle) if within >= count else (middle, high)
    return high


@kernel
def _sum_of_least(values: Floats, count: int) -> float:
    """The sum of the `count` least values. A heap holds the least so far, with the greatest of them on top."""
    heap = np.full(count + 1, np.inf)
    heap[count] = -np.inf
    for value in values:
        if value < heap[0]:
            place = 0
            while 2 * place + 1 < count:
                child = 2 * place + 1 + (heap[2 * place + 2] > heap[2 * place + 1])
                if heap[child] <= value:
                    break
                heap[place], place = heap[child], child
            heap[place] = value
    total = 0.0
    for n in range(count):
        total += heap[n]
    return total
