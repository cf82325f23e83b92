"""Stratified sampling reaches every table and every replay."""

import duckdb
import numpy as np
import pytest

from support.market import DAYS
from support.results import paths, pnl
from tailhouse.backtest.engine import Span, add_backtest
from tailhouse.replay.what_if import open_replay, what_if

DAY = DAYS[-3]
SETTINGS = {"scenarios": 2000, "sampling": "stratified", "as_of": DAY}


def test_analysts_what_if_and_a_backtest_all_have_the_scenarios_that_were_margined(market, tmp_path):
    spot = market.stock("SPY", own_vol=0.001)[-3]["close"]
    for symbol in ("AAA", "UNHELD"):
        market.stock(symbol)
    market.hold("INDEX", "SPY", 1)
    market.hold("STOCKS", "AAA", 10)
    run = market.run(**SETTINGS)
    assert pnl(run, "INDEX") == pytest.approx(paths(run, "SPY")["close_2"] - spot)
    # Gaps between draws from neighbouring strata are triangular. A plain sample's are exponential, with a ratio of 1.
    gaps = np.diff(np.sort(paths(run, "SPY")["close_1"])[900:1100])
    assert gaps.std() / gaps.mean() == pytest.approx(6**-0.5, rel=0.25)
    # Independent scenarios would err by about this much: the root of the summed squares beyond value at risk, over 20.
    tail = np.sort(pnl(run, "INDEX"))[:20]
    assert 0 < run.column("es_standard_error")["INDEX"] < np.linalg.norm(tail - tail[-1]) / 20
    database = run.save(tmp_path / "run", ["margin", "data_quality"])

    market.hold("STOCKS", "UNHELD", -4)
    later, stored = market.run(**SETTINGS), open_replay(database)
    assert np.array_equal(pnl(later, "INDEX"), pnl(run, "INDEX"))
    (row,) = what_if(stored, "STOCKS", [("UNHELD", "position", -4)], [], print).to_pylist()
    assert row["total"] == pytest.approx(later.column("total")["STOCKS"], rel=1e-9)
    stored.connection.close()

    # The stock that nobody holds is part of the mean stock, so a backtest must not drop it.
    add_backtest(database, Span(DAYS[-4], DAY, constant_dollars=False, sized_on=DAY), lambda *step: None)
    with duckdb.connect(database, read_only=True) as connection:
        found = connection.execute("select account, total from backtest_days where date = ?", [DAY]).fetchall()
    assert dict(found) == pytest.approx(run.column("total"), rel=1e-9)
