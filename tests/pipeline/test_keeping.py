"""Profits that are read back from a build's scratch file are those that would be priced again, in full or in tails."""

from itertools import product

import numpy as np
import pytest

from support.market import DAYS, osi
from tailhouse.udfs.valuation import keeping, repricing

TABLES = ("margin", "es_contributions", "worst_scenarios", "haircuts")


@pytest.mark.parametrize(("room", "books_priced"), [(1e9, 2), (7 * 8 * 1000, 3), (0, 5)])
def test_a_book_is_priced_once_if_there_is_room_and_nothing_changes(market, tmp_path, monkeypatch, room, books_priced):
    for symbol in ("AAA", "BBB"):
        market.stock(symbol)
        market.hold("A", osi(symbol, 30, "P", 100), -2)
        market.hold("A", osi(symbol, 60, "C", 105), 3)
        market.hold("B", osi(symbol, 30, "P", 100), 1)
    # BBB's volatilities follow pivots, and AAA's a surface.
    walks = np.cumsum(np.random.default_rng(4).normal(0, 0.02, (9, len(DAYS))), axis=1)
    for walk, (tenor, delta) in zip(walks, product(("1M", "3M", "1Y"), (0.25, 0.5, 0.75)), strict=True):
        for day, vol in zip(DAYS, 0.3 * np.exp(walk - walk[-1]), strict=True):
            market.add("implied_vols", date=day, symbol="BBB", tenor=tenor, delta=delta, vol=float(vol))
    market.hold("A", "AAA", 50, "collateral")
    plain = market.run(scenarios=1000)
    assert len(plain.rows("pivot_models")) == 9
    expected = [plain.rows(name) for name in TABLES]

    priced, reprice = [], repricing._reprice
    monkeypatch.setattr(repricing, "_reprice", lambda *arguments: priced.append(1) or reprice(*arguments))
    monkeypatch.setattr(keeping, "_MOST_BYTES", room)
    monkeypatch.setenv("TAILHOUSE_THREADS", "1")
    with keeping.keeping(tmp_path):
        run = market.run(scenarios=1000, afresh=True)
        assert [run.rows(name) for name in TABLES] == expected
    assert len(priced) == books_priced
