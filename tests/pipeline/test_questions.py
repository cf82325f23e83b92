"""Contributions, what-if and explain, each against whole runs."""

import csv
import shutil

import duckdb
import numpy as np
import pytest

from support.market import AS_OF, DAYS, osi
from support.results import paths, pnl
from tailhouse.building.daily.day_before import add_earlier
from tailhouse.ingest.demo.market import write_market
from tailhouse.ingest.errors import InputError
from tailhouse.replay.charges import CHARGES, SHOWN
from tailhouse.replay.engine import Replay
from tailhouse.replay.explain import explain
from tailhouse.replay.what_if import open_replay, what_if

TRADES = {
    "LONG_STOCKS": [("SPX250919P05600000", "position", 3), ("BIRCH", "position", -3226), ("USD", "collateral", 9)],
    "LONG_SHORT": [("ALDER250718C00125000", "position", 500), ("SPROUT", "position", 100)],
    "ONE_STOCK": [("BIRCH", "position", -40_000)],
    "MARKET_MAKER": [("/VXQ5", "position", 10), ("CEDAR_FLEX", "position", 5)],
    "PUT_WRITER": [("912DEMO03", "collateral", -500_000), ("RUT251219C02200000", "position", -5)],
    "STOCK_LOAN": [("ELDER", "loan", 3000), ("GORSE", "collateral", 5)],
    "COLLAR": [("USD", "collateral", 5)],
}


@pytest.fixture(scope="module")
def stored(demo):
    return open_replay((demo[1] / "tailhouse.duckdb").resolve())


def test_contributions_are_mean_tail_losses_and_the_worst_scenarios_show_their_moves(market):
    market.stock("AAA")
    market.stock("BBB")
    for row in [("AAA", 100), ("AAA", 30, "collateral"), ("BBB", -20), (osi("AAA", 30, "P", 95), -1), ("USD", 5)]:
        market.hold("A", *row)
    run = market.run()
    worst, first, second = np.argsort(pnl(run, "A")), paths(run, "AAA")["close_2"], paths(run, "BBB")["close_2"]
    found = {(row["symbol"], row["role"]): row["contribution"] for row in run.rows("es_contributions")}
    assert found["AAA", "collateral"] == pytest.approx(30 * (100 - first[worst[:100]].mean()), rel=1e-9)
    assert found["BBB", "position"] == pytest.approx(-20 * (100 - second[worst[:100]].mean()), rel=1e-9)
    assert (len(found), sum(found.values())) == (5, pytest.approx(run.column("es")["A"], rel=1e-9))
    drivers = run.rows("worst_scenarios", "rank = 2")
    assert {row["scenario"] for row in drivers} == {worst[1] + 1}
    assert sum(row["pnl"] for row in drivers) == pytest.approx(drivers[0]["account_pnl"])
    assert drivers[0]["price_move"] == pytest.approx(first[worst[1]] / 100 - 1)
    assert (drivers[0]["vol_move"] > 0, drivers[1]["vol_move"]) == (True, None)


def test_contributions_of_every_product_add_up_to_the_shortfall(stored):
    query = "select sum(contribution), min(es) from tailhouse.es_contributions join tailhouse.margin using (account)"
    sums, shortfalls = zip(*stored.rows(f"{query} group by account"), strict=True)
    assert sums == pytest.approx(shortfalls, rel=1e-9)


def test_what_if_equals_a_full_run_with_those_trades(stored, replay, tmp_path):
    folder = write_market(tmp_path)
    with (folder / "positions.csv").open("a", newline="") as file:
        added = [(account, symbol, amount, role) for account, own in TRADES.items() for symbol, role, amount in own]
        csv.writer(file, lineterminator="\n").writerows([*added, ("FRESH", "ASPEN", 5, "position")])
    full, warned = replay(folder).by("margin", "account"), []
    answers = [what_if(stored, name, own, (), warned.append).to_pylist()[0] for name, own in TRADES.items()]
    assert any("on RUT" in message and "no usable quote" in message for message in warned)
    answers += what_if(stored, None, (), [folder / "positions.csv"], warned.append).to_pylist()
    before = dict(stored.rows("select account, total from tailhouse.margin"))
    assert len(answers) == len(TRADES) + len(full)
    for answer in answers:
        assert answer["total_before"] == before.get(answer["account"])
        for name in (*SHOWN, "var", "concentration", "dependence"):
            assert answer[name] == pytest.approx(full[answer["account"]][name], rel=1e-9), (answer["account"], name)


def test_what_if_simulates_only_what_it_touches_and_the_two_riskiest_stocks(stored):
    what_if(stored, "LONG_STOCKS", [("SPY", "position", 1)], (), print)
    riskiest = stored.rows(
        "select first_stock, second_stock from tailhouse.stress_workings where account = 'LONG_STOCKS'"
    )
    assert set(stored.query("from {books}")["underlying"].to_pylist()) == {"SPY", *riskiest[0]}


def test_what_if_refuses_what_a_run_would(market, tmp_path):
    market.stock("AAA")
    market.stock("BAD")[-9]["close"] = "ten"
    market.stock("JUMPY")[-1]["close"] /= 10
    market.stock("VIX")[-9]["close"] *= 9
    market.hold("WHOLE", "AAA", 1)
    market.hold("BROKEN", "AAA", 1)
    market.hold("BROKEN", "NOPE", 1)
    stored = open_replay(market.run(scenarios=1000).save(tmp_path / "run"))

    def ask(account, symbol, quantity):
        return what_if(stored, account, [(symbol, "position", quantity)], (), print).to_pylist()[0]

    warned = []
    what_if(stored, "WHOLE", [("JUMPY", "position", 1), (osi("AAA", 30, "P", 100), "position", 1)], (), warned.append)
    assert any("JUMPY" in message and str(AS_OF) in message for message in warned)
    # VIX drives the volatility of every option.
    assert any("The close of VIX moved" in message for message in warned)
    assert (ask("WHOLE", "NOPE", 1)["total"], ask("BROKEN", "AAA", 1)["status"]) == (None, "incomplete")
    assert ask("BROKEN", "NOPE", -1)["total"] == pytest.approx(ask("WHOLE", "AAA", 0)["total_before"])
    for arguments, message in [
        (("WHOLE", "BAD", 1), "prices.csv, row"),
        (("WHOL", "AAA", 1), "nearest is WHOLE"),
        (("WHOLE", "AAA", float("nan")), "finite"),
    ]:
        with pytest.raises(InputError, match=message):
            ask(*arguments)


def test_what_if_warns_as_a_run_would_of_what_is_new_and_of_nothing_else(market, tmp_path):
    for symbol in ("AAA", "BBB", "UNHELD"):
        market.stock(symbol, volume=1e6 if symbol != "UNHELD" else None)
    for row in [("MINE", "AAA", 100), ("MINE", "BBB", 100), ("OTHER", osi("AAA", 30, "P", 90), -1)]:
        market.hold(*row)
    market.add("add_ons", account="MINE", name="watch", amount=50)
    stored = open_replay(market.run(scenarios=1000).save(tmp_path / "run"))

    def warned(*symbols, files=()):
        found = []
        what_if(stored, "MINE" if symbols else None, [(one, "position", 1) for one in symbols], files, found.append)
        return "\n".join(found)

    new = warned("UNHELD")
    # The two riskiest stocks are simulated again, but are not counted.
    assert "Margins may be too low. 1 held stock, UNHELD, has neither" in new
    assert "Margins may be too low. The volatility floor of UNHELD" in new
    assert ("UNHELD has no volume" in new, "AAA" in new) == (True, False)
    # The run said the very same of the other account's put.
    assert "1 held option on AAA has no usable quote" in warned(osi("AAA", 30, "P", 95))

    (renamed := tmp_path / "noon.csv").write_text("symbol,quantity\nAAA,100\n")
    (partial := tmp_path / "other.csv").write_text("account,symbol,quantity\nOTHER,AAA,100\n")
    (empty := tmp_path / "empty.csv").write_text("account,symbol,quantity\n")
    assert "Margins may be too low. The account noon is new to the run, and MINE, which" in warned(files=[renamed])
    assert warned(files=[partial, empty]) == (
        f"Margins may be too low. {empty} gave no rows of positions. Check that it is the right file."
    )


def test_an_explanation_is_the_three_runs_between_and_adds_up(market, tmp_path):
    for symbol in ("AAA", "BBB"):
        market.stock(symbol)
    market.stock("NEW", days=1)
    for row in [("A", "AAA", 100), ("A", "BBB", 100), ("LISTED", "AAA", 10), ("GONE", "AAA", 1)]:
        market.hold(*row)
    market.hold("EXPIRED", osi("AAA", -1, "P", 100), -1)
    start = market.run(as_of=DAYS[-2])
    market.tables["positions"][1]["quantity"] = 300
    del market.tables["positions"][3:]
    market.hold("LISTED", "NEW", 10)
    market.hold("BROKEN", osi("AAA", -9, "P", 100), 1)
    traded, moved = market.run(as_of=DAYS[-2]).column("total"), market.run().column("total")
    market.add("add_ons", account="A", name="watch", amount=50)
    end = market.run(seed=2)
    first, last = start.column("total"), end.column("total")
    rows = {row["account"]: row for row in explain(start.save(tmp_path / "a"), end.save(tmp_path / "b")).to_pylist()}
    steps = (traded["A"] - first["A"], moved["A"] - traded["A"], last["A"] - moved["A"])
    assert (rows["A"]["positions"], rows["A"]["market"], rows["A"]["settings"]) == pytest.approx(steps, rel=1e-9)
    assert rows["A"]["largest_movers"].startswith("BBB +")
    assert (rows["GONE"]["positions"], rows["GONE"]["market"]) == (-first["GONE"], 0)
    assert rows["LISTED"]["positions"] > 0.2 * first["LISTED"]
    assert (rows["BROKEN"]["positions"], "expired" in rows.pop("BROKEN")["reason"]) == (None, True)
    for row in rows.values():
        assert row["positions"] + row["market"] + row["settings"] == pytest.approx(row["change"], rel=1e-9)
        assert sum(row[name] for name in CHARGES) == pytest.approx(row["change"], rel=1e-9)


def test_a_split_is_no_change_of_positions(market, tmp_path):
    market.stock("AAA")[-1]["close"] /= 4
    market.add("corporate_actions", ex_date=AS_OF, symbol="AAA", kind="split", amount=4)
    market.hold("A", "AAA", 100)
    before = market.run(as_of=DAYS[-2]).save(tmp_path / "a")
    market.hold("A", "AAA", 300)
    (row,) = explain(before, market.run().save(tmp_path / "b")).to_pylist()
    assert (row["positions"], row["market"]) == pytest.approx((0, row["change"]), abs=1e-9)


def test_a_volatility_that_jumps_since_the_last_run_is_an_alert(demo, tmp_path):
    warehouse = shutil.copytree(demo[1], tmp_path / "warehouse", symlinks=True)
    (earlier,) = warehouse.glob("runs/*/tailhouse.duckdb")
    later = shutil.copytree(earlier.parent, tmp_path / "later") / earlier.name
    with duckdb.connect(earlier) as connection:
        calmer = "floor_vol = floor_vol / 1.5, forecast_vol = forecast_vol / 1.5"
        connection.execute(f"update risk_factors set {calmer} where factor = 'ALDER'")
    add_earlier(later, warehouse)
    replay = Replay(later)
    alerts = replay.rows(f"from ({replay.graph['parameter_alerts'].sql}) where alert = 'large_move'")
    assert alerts == [("ALDER", "large_move", f"Its volatility moved +50% since the run {earlier.parent.name}.")]
