"""The charge for a member's own securities, against what each position is worth when the stock is worth nothing."""

import math
from datetime import timedelta

import pytest

from support.market import AS_OF, DAYS, RATE, Market, osi
from tailhouse.backtest.batch import Batch, can_batch
from tailhouse.ingest.errors import InputError
from tailhouse.replay.explain import explain
from tailhouse.replay.what_if import open_replay, what_if

PUT, CALL, TODAYS = osi("BANK", 60, "P", 90), osi("BANK", 60, "C", 110), osi("BANK", 0, "P", 105)
DISCOUNT = math.exp(-RATE * 60 / 365)
FIXINGS = "; ".join(str(AS_OF + timedelta(day)) for day in (-14, -7, 30, 60))
CONTRACTS = {
    "EUROPEAN": {"kind": "flex", "option_type": "P", "strike": 90, "exercise": "european"},
    "BINARY": {"kind": "binary", "option_type": "P", "strike": 90},
    "ASIAN": {"kind": "asian", "option_type": "P", "strike": 100, "fixings": FIXINGS},
    "STARTED": {"kind": "forward_start", "option_type": "P", "strike_pct": 90, "start": AS_OF - timedelta(7)},
    "CLIQUET": {"kind": "cliquet", "floor_pct": -20, "cap_pct": 30, "fixings": FIXINGS},
}
BOOKS = {
    "SHARES": [("BANK", 100), ("AAA", 5000), ("BBB", 5000)],
    "SHORT": [("BANK", -100), ("NOTE-A", 10)],
    "LOAN": [("BANK", 30, "loan")],
    "PLEDGED": [("BANK", 40, "collateral"), ("NOTE-A", 10, "collateral")],
    "PUT": [(PUT, -2)],
    "CALL": [(CALL, 3)],
    "HEDGED": [("BANK", 100), (PUT, 1)],
    "ASSIGNED": [(TODAYS, -1)],
    "FUTURE": [("BKFM24", 2)],
    **{symbol: [(symbol, 1 if symbol == "CLIQUET" else -1)] for symbol in CONTRACTS},
}


def fill(market, named="bank note.a;"):
    closes = {(row["date"] - AS_OF).days: row["close"] for row in market.stock("BANK")}
    for symbol in ("NOTE-A", "AAA", "BBB"):
        market.stock(symbol)
    market.add("securities", symbol="NOTE-A", haircut_pct=30)
    market.add("products", root="BKF", kind="future", underlying="BANK", multiplier=100)
    market.add("futures_prices", date=AS_OF, product="BKF", expiry="2024-06-21", settle=101)
    for symbol, terms in CONTRACTS.items():
        market.add("contracts", symbol=symbol, underlying="BANK", expiry=AS_OF + timedelta(60), multiplier=100, **terms)
    for account, book in (BOOKS | {"STRANGER": BOOKS["SHARES"]}).items():
        for row in book:
            market.hold(account, *row)
        member = "OTHER" if account == "STRANGER" else "M"
        market.add("accounts", account=account, member=member, affiliated_symbols=named if account == "LOAN" else None)
    return closes


@pytest.fixture(scope="module")
def world(tmp_path_factory, replay):
    folder = tmp_path_factory.mktemp("wrong_way")
    market = Market(folder / "market", replay)
    closes = fill(market)
    run = market.run(scenarios=1000)
    return run, closes, run.save(folder / "run")


def test_each_product_is_charged_its_value_today_less_its_value_at_zero(world):
    run, closes, _ = world
    nav = run.column("nav")
    first_period = min(max(closes[-7] / closes[-14] - 1, -0.2), 0.3)
    expected = {
        "SHARES": 10_000,
        "SHORT": 0,
        "LOAN": 3_000,
        "PLEDGED": 4_000,
        "PUT": nav["PUT"] + 2 * 9_000,
        "CALL": nav["CALL"],
        "HEDGED": nav["HEDGED"] - 9_000,
        "ASSIGNED": 10_000,
        "FUTURE": 20_200,
        "EUROPEAN": nav["EUROPEAN"] + 9_000 * DISCOUNT,
        "BINARY": nav["BINARY"] + 100 * DISCOUNT,
        "ASIAN": nav["ASIAN"] + 100 * (100 - (closes[-14] + closes[-7]) / 4) * DISCOUNT,
        "STARTED": nav["STARTED"] + 90 * closes[-7] * DISCOUNT,
        "CLIQUET": nav["CLIQUET"] - 100 * (first_period - 0.2) * DISCOUNT,
    }
    found = run.by("add_on_charges", "account", "name = 'Wrong-way risk in BANK' and source = 'wrong_way'")
    assert {account: row["charge"] for account, row in found.items()} == pytest.approx(expected, rel=1e-9)
    totals, add_ons = run.column("total"), run.column("add_ons")
    assert totals["SHARES"] - totals["STRANGER"] == pytest.approx(10_000)
    # A gain on one security offsets no loss on another, and collateral can lose only the value that it was given.
    assert (add_ons["SHORT"], add_ons["PLEDGED"]) == pytest.approx((1_000, 4_000 + 700))
    assert 1 < run.by("haircuts", "symbol")["BANK"]["haircut"] < 1.5


def test_a_what_if_charges_what_it_carries_over_and_what_is_new(world, market):
    trades = {"SHARES": ("AAA", 7), "HEDGED": ("BBB", 1), "LOAN": (osi("BANK", 30, "P", 80), -1)}
    fill(market)
    for account, trade in trades.items():
        market.hold(account, *trade)
    whole, stored = market.run(scenarios=1000).by("margin", "account"), open_replay(world[2])
    for account, (symbol, quantity) in trades.items():
        (row,) = what_if(stored, account, [(symbol, "position", quantity)], (), lambda message: None).to_pylist()
        assert (row["add_ons"], row["total"]) == pytest.approx((whole[account]["add_ons"], whole[account]["total"]))
        assert row["add_ons"] > 1_000


def test_a_backtest_charges_each_days_price_with_all_days_at_once(world):
    _, closes, database = world
    batch = Batch(database, skips=True)
    batch.replace("input_positions", "from tailhouse.input.positions where account = 'LOAN'")
    batch.as_of(DAYS[-2:])
    found = batch.rows(f"select add_ons from {batch.build('margin')} order by _day")
    assert [charge for (charge,) in found] == pytest.approx([30 * closes[-1], 30 * closes[0]])
    assert all(can_batch(batch.graph[name].sql) for name in ("falls_to_zero", "wrong_way_charges"))


def test_naming_a_security_is_a_change_of_settings_even_from_a_run_without_the_column(world, market, tmp_path):
    fill(market, named=None)
    earlier = market.run(scenarios=1000)
    assert set(earlier.column("add_ons").values()) == {0}
    earlier.build("es_contributions")
    earlier.build("data_quality")
    earlier.connection.execute("alter table input.accounts drop column affiliated_symbols")
    (row,) = [row for row in explain(earlier.save(tmp_path), world[2]).to_pylist() if row["account"] == "SHARES"]
    assert (row["settings"], row["market"]) == pytest.approx((10_000, 0), abs=1e-6)


def test_a_name_that_may_be_misspelled_stops_the_run_or_is_a_warning(market):
    market.stock("BANK")
    market.hold("A", "BANK", 1)
    market.add("accounts", account="B", affiliated_symbols="NA", affiliate="BANK")
    with pytest.raises(InputError, match=r"accounts.csv, row 2: affiliated_symbols names NA,.* row in securities"):
        market.run()
    market.add("securities", symbol="NA")
    run = market.run()
    assert "B has affiliated_symbols but no positions" in run.by("charge_findings", "subject")["B"]["message"]
    assert run.connection.sql("select check_name from input.notes where severity = 'warning'").fetchall() == [
        ("unread_column",)
    ]
