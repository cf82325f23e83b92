"""Brokers' marks, where there are no quotes and where there are."""

from datetime import timedelta

import pytest

from support import quantlib
from support.market import AS_OF, RATE, osi
from tailhouse.replay.what_if import open_replay, what_if


def put(strike, vol):
    return quantlib.option_of(-1, 100, strike, vol, 30, RATE).NPV()


def hold(market, account, strike, quantity, mark, root="AAA", **more):
    market.add("positions", account=account, symbol=osi(root, 30, "P", strike), quantity=quantity, mark=mark, **more)


@pytest.fixture
def unquoted(market):
    market.stock("AAA")
    market.add("implied_vols", date=AS_OF, symbol="AAA", tenor="1M", delta=0.5, vol=0.3)
    return market


def test_a_mark_of_today_comes_before_a_model_but_never_flatters_a_short(unquoted):
    cases = {
        90: ("long, low", [(1, 0.2)], "mark", 0.2),
        92: ("short, high", [(-1, 0.6)], "mark", 0.6),
        94: ("short, low", [(-1, 0.2)], "implied_vols", 0.3),
        96: ("both sides", [(1, 0.4), (-1, 0.5)], "mark", 0.5),
        98: ("two longs", [(1, 0.4), (1, 0.5)], "mark", 0.4),
        102: ("short, wild", [(-1, 10.0)], "mark", 10.0),
        104: ("long, wild", [(1, 10.0)], "implied_vols", 0.3),
    }
    for strike, (name, holders, _, _) in cases.items():
        for n, (quantity, vol) in enumerate(holders):
            hold(unquoted, f"{name} {n}", strike, quantity, put(strike, vol), mark_date=AS_OF if n else None)
    hold(unquoted, "yesterday", 100, 1, put(100, 0.6), mark_date=AS_OF - timedelta(1))
    hold(unquoted, "below intrinsic", 120, 1, 15)
    run = unquoted.run(scenarios=1000)
    rows = run.by("position_values", "account")
    for strike, (name, holders, source, vol) in cases.items():
        for row in (rows[f"{name} {n}"] for n in range(len(holders))):
            assert (row["price_source"], row["price"]) == (source, pytest.approx(put(strike, vol), abs=0.005)), name
    assert [rows[name]["price_source"] for name in ("yesterday", "below intrinsic")] == ["implied_vols"] * 2
    assert "3 held contracts on AAA" in run.by("data_quality", "check_name")["off_mark"]["message"]
    unused = unquoted.run(scenarios=1000, use_marks=False).rows("position_values")
    assert {row["price_source"] for row in unused} == {"implied_vols"}


def test_beside_a_quote_a_mark_is_only_compared(market):
    for root, error in (("AAA", 0.03), ("BBB", 1.5)):
        market.stock(root)
        market.chain(root, 30, [90, 100, 110])
        hold(market, root, 100, -1, put(100, 0.25) + error, root)
    run = market.run(scenarios=1000)
    row = run.by("position_values", "account")["BBB"]
    assert (row["price_source"], row["mark_difference"]) == ("quote", pytest.approx(-1.5, abs=0.02))
    assert [row["subject"] for row in run.rows("data_quality", "check_name = 'off_mark'")] == ["BBB"]


@pytest.mark.parametrize(("strike", "trade"), [(90, 5), (95, -20)])
def test_a_what_if_takes_the_marks_that_a_new_run_would(unquoted, tmp_path, strike, trade):
    """Another account's short holds up one mark, and selling out makes a short of the other."""
    unquoted.stock("BBB")
    unquoted.hold("MINE", "BBB", 100)
    hold(unquoted, "MINE", 90, 10, put(90, 0.2))
    hold(unquoted, "MINE", 95, 10, put(95, 0.2))
    hold(unquoted, "OTHER", 90, -1, put(90, 0.5))
    replay = open_replay(unquoted.run(scenarios=1000).save(tmp_path / "run"))
    (after,) = what_if(replay, "MINE", [(osi("AAA", 30, "P", strike), "position", trade)], [], print).to_pylist()
    hold(unquoted, "MINE", strike, trade, None)
    expected = unquoted.run(scenarios=1000).by("margin", "account")["MINE"]
    assert (after["nav"], after["total"]) == pytest.approx((expected["nav"], expected["total"]), rel=1e-9)
