"""Stress scenarios: what moves, by how much, and what that costs."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from support import quantlib
from support.market import AS_OF, DAYS, RATE, osi
from support.results import paths, pnl
from tailhouse.ingest.demo.market import write_market
from tailhouse.ingest.errors import InputError

FEW = {"scenarios": 200}


def shock(market, scenario, target=None, **terms):
    market.add("stress_scenarios", scenario=scenario, target=target, **terms)


def moves(run, scenario):
    return run.by("stress_moves", "underlying", f"scenario = '{scenario}'")


def profits(run, scenario):
    return {
        account: row["pnl"] for account, row in run.by("stress_results", "account", f"scenario = '{scenario}'").items()
    }


def slope(rows, index):
    """Of its last 500 log returns on those of the index."""
    x, y = (np.diff(np.log([row["close"] for row in series[-501:]])) for series in (index, rows))
    return np.polyfit(x, y, 1)[0]


def test_the_most_specific_target_wins_and_the_rest_follow(market):
    betas = {"AAA": 1.5, "BBB": 1, "CCC": 1, "ALL": 1, "GLD": 0, "AGAINST": -1, "JUNK": 0.5}
    rows = {name: market.stock(name, beta=beta) for name, beta in betas.items()}
    index = market.stock("SPY", own_vol=0.001)
    market.stock("NEW", days=20)
    market.stock("SDS", beta=-2)
    market.stock("VXX", beta=-3)
    market.stock("VIX", price=40, beta=-4)
    market.add("securities", symbol="JUNK", kind="etf", duration_years=4)
    market.add("securities", symbol="BBB", sector="Real Estate")
    market.add("securities", symbol="CCC", sector="Real Estate")
    for name in (*rows, "SPY", "NEW", "SDS", "VXX"):
        market.hold(name, name, 10)
    for target, price_pct in {"SPX": -20, "real_estate": -30, "ccc": 5, "$ALL": 7}.items():
        shock(market, "crash", target, price_pct=price_pct)
    shock(market, "flat", "ALL", price_pct=-10, vol_pct=0)
    shock(market, "flat", "etf", vol_pct=0)
    shock(market, "credit", "SPX", price_pct=-20, rate_bp=100)
    shock(market, "panic", "VIX", price_pct=400)
    shock(market, "ruin", "SPY", price_pct=-90)
    run = market.run(**FEW)

    found = moves(run, "crash")
    beta = {name: slope(closes, index) for name, closes in rows.items()}
    vix_future = (0.8**-4) ** (2**-0.85)
    expected = {
        "AAA": (-20 * beta["AAA"], "beta"),
        "AGAINST": (-20 * beta["AGAINST"], "beta"),
        "BBB": (-30, "given"),
        "CCC": (5, "given"),
        "ALL": (7, "given"),
        "SPY": (-20, "follows"),
        "SDS": (40, "follows"),
        "NEW": (-20, "assumed_beta"),
        "VXX": (100 * (vix_future - 1), "volatility"),
    }
    for name, (price_pct, source) in expected.items():
        assert (found[name]["price_pct"], found[name]["price_source"]) == (pytest.approx(price_pct, abs=1e-3), source)
        assert profits(run, "crash")[name] == pytest.approx(10 * found[name]["price_pct"], rel=1e-12)
    assert abs(found["GLD"]["price_pct"]) < 3
    flat = {name: row["price_pct"] for name, row in moves(run, "flat").items()}
    assert flat == pytest.approx(dict.fromkeys(found, -10) | {"SDS": 20, "VXX": 0})
    assert moves(run, "ruin")["AAA"]["price_pct"] == -100
    # Bonds that fall with stocks take both shocks.
    both = -20 * beta["JUNK"] + 100 * math.expm1(-0.04)
    assert moves(run, "credit")["JUNK"]["price_pct"] == pytest.approx(both, abs=1e-3)
    # VIX stops at 150, unless the user takes it further.
    for scenario, vix in {"ruin": 150, "panic": 200}.items():
        assert moves(run, scenario)["VXX"]["price_pct"] == pytest.approx(100 * ((vix / 40) ** (2**-0.85) - 1))


@pytest.mark.parametrize(
    "terms",
    [
        {"price_pct": -20, "vol_pct": 0},
        {"price_pct": -35, "vol_pct": 150},
        {"price_pct": 12, "vol_points": -5},
        {"price_pct": -10, "vol_pct": 40, "rate_bp": 200, "days": 9},
    ],
    ids=str,
)
def test_american_options_on_a_skewed_smile_agree_with_quantlib(market, terms):
    def smile(strike):
        return 0.3 - 0.4 * math.log(strike / 100)

    market.stock("AAA")
    series = [(days, option_type, strike) for days in (31, 185) for option_type in "CP" for strike in (80, 100, 115)]
    for days in (31, 185):
        market.chain("AAA", days, range(70, 131, 5), vol=smile, half_spread=0.001)
    for one in series:
        market.hold(osi("AAA", *one), osi("AAA", *one), 0.01)
    shock(market, "test", "AAA", **terms)
    found = profits(market.run(**FEW), "test")
    for days, option_type, strike in series:
        sign, left, vol = (1 if option_type == "C" else -1), days - terms.get("days", 0), smile(strike)
        shocked = vol + math.sqrt(30 / left) * (vol * terms.get("vol_pct", 0) + terms.get("vol_points", 0)) / 100
        rate = RATE + terms.get("rate_bp", 0) / 1e4
        after = quantlib.option_of(sign, 100 + terms["price_pct"], strike, shocked, left, rate).NPV()
        before = quantlib.option_of(sign, 100, strike, vol, days, RATE).NPV()
        assert found[osi("AAA", days, option_type, strike)] == pytest.approx(after - before, abs=0.02)


def test_an_option_that_expires_within_the_days_is_settled_and_one_in_the_horizon_is_not_until_then(market):
    market.stock("AAA")
    market.chain("AAA", 1, range(94, 107, 2), half_spread=0.001)
    market.hold("A", osi("AAA", 1, "P", 100), 0.01)
    shock(market, "now", "AAA", price_pct=1, vol_pct=0)
    shock(market, "later", "AAA", price_pct=-8, days=5)
    run, before = market.run(**FEW), quantlib.option_of(-1, 100, 100, 0.25, 1, RATE).NPV()
    now = quantlib.option_of(-1, 101, 100, 0.25, 1, RATE).NPV()
    assert (profits(run, "now")["A"], profits(run, "later")["A"]) == pytest.approx(
        (now - before, 8 - before), abs=0.005
    )


def test_a_replay_gives_the_real_moves_and_marks_what_has_none(market):
    index, stock = market.stock("SPY", own_vol=0.001), market.stock("AAA")
    market.stock("NEW", beta=2, days=200)
    market.add("corporate_actions", ex_date=DAYS[-299], symbol="AAA", kind="dividend", amount=1)
    market.hold("OLD", "AAA", 1)
    market.hold("NEW", "NEW", 1)
    vols = 0.3 + 0.02 * np.sin(np.arange(310))
    for day, vol in zip(DAYS[-310:], vols, strict=True):
        market.add("implied_vols", date=day, symbol="AAA", tenor="1M", delta=0.5, vol=vol)
    market.hold("PUT", osi("AAA", 30, "P", 100), -1)
    shock(market, "past", **{"from": DAYS[-301], "to": DAYS[-299]})
    shock(market, "to come", **{"from": DAYS[-3], "to": AS_OF + timedelta(1)})
    run = market.run(**FEW)
    assert profits(run, "past")["OLD"] == pytest.approx(100 * ((stock[-299]["close"] + 1) / stock[-301]["close"] - 1))
    assert moves(run, "past")["AAA"]["vol_points"] == pytest.approx(100 * vols[-1] * (vols[-299] / vols[-301] - 1))
    new, moved = moves(run, "past")["NEW"], index[-299]["close"] / index[-301]["close"] - 1
    assert (new["price_source"], new["beta"]) == ("beta", pytest.approx(2, abs=0.3))
    assert new["price_pct"] == pytest.approx(100 * new["beta"] * moved)
    names = {row["scenario"] for row in run.rows("stress_results")}
    assert {"March 2020 down", "Market -20%"} <= names
    assert not {"to come", "August 2024", "April 2025"} & names
    assert "to come ends after the as-of date" in run.by("data_quality", "check_name")["later_scenario"]["message"]


def test_a_shock_carries_over_from_an_index_or_its_fund_that_has_no_prices(market):
    market.stock("AAA")
    market.hold("A", "AAA", 10)
    for target in ("SPY", "NDX", "IWM"):
        shock(market, target, target, price_pct=-20)
    run = market.run(**FEW)
    for target in ("SPY", "NDX", "IWM"):
        assert (profits(run, target)["A"], moves(run, target)["AAA"]["price_source"]) == (
            pytest.approx(-200),
            "assumed_beta",
        )


def test_a_shock_carries_over_from_an_index_future_that_nobody_holds(market):
    market.stock("SPX", own_vol=0.001)
    market.stock("SPY", own_vol=0.001)
    market.hold("A", "SPY", 10)
    shock(market, "futures", "/ES", price_pct=-20)
    assert profits(market.run(**FEW), "futures")["A"] == pytest.approx(-200)


def test_a_fund_keeps_its_risk_whatever_it_is_said_to_follow(market):
    index, chips = market.stock("SPY", own_vol=0.001), market.stock("CHIPS", beta=3)
    terms = {"CHIPS": (3, "UNLISTED"), "YOUNG": (-2, None), "CALM": (-0.5, "VIX"), "LONGS": (3, "TLT")}
    for name, (leverage, follows) in terms.items():
        if name != "CHIPS":
            market.stock(name, days=20)
        market.add("securities", symbol=name, kind="etf", leverage=leverage, follows=follows)
        market.hold(name, name, -10)
    niche = market.stock("NICHE", beta=1.5)
    market.add("securities", symbol="NICHE", kind="etf", index="UNLISTED")
    market.hold("NICHE", "NICHE", -10)
    run = market.run(**FEW)
    found = {name: row["price_pct"] for name, row in moves(run, "Market +10%").items()}
    by_beta = {"CHIPS": 10 * slope(chips, index), "NICHE": 10 * slope(niche, index)}
    vix_future = (1.1**-4) ** (2**-0.85) - 1
    assert found == pytest.approx(by_beta | {"YOUNG": -20, "CALM": -50 * vix_future, "LONGS": 0}, abs=1e-3)
    assert moves(run, "Rates +100 bp")["LONGS"]["price_pct"] == pytest.approx(300 * math.expm1(-0.16))


def test_a_leveraged_fund_follows_its_index_and_does_not_take_its_volatility(market):
    market.stock("SPY", own_vol=0.001)
    market.chain("SPY", 30, range(90, 111, 5), vol=0.15)
    triple = market.stock("TRIPLE", beta=3, own_vol=0.001)
    market.add("securities", symbol="TRIPLE", kind="etf", index="SPX", leverage=3)
    market.hold("A", osi("TRIPLE", 30, "P", 85), -10)
    run = market.run(**FEW)
    realized = np.diff(np.log([row["close"] for row in triple])).std() * math.sqrt(252)
    assert run.rows("position_values")[0]["implied_vol"] > 0.99 * realized > 0.45
    assert moves(run, "Market -10%")["TRIPLE"]["price_pct"] == pytest.approx(-30)


def test_a_rate_shock_moves_any_bond_fund_or_says_that_it_cannot(market):
    steps = np.random.default_rng(3).normal(0, 0.0005, 300)
    yields = 0.04 + np.cumsum(steps) - steps.sum()
    for day, level, row in zip(DAYS[-300:], yields, market.stock("BONDS", days=300), strict=True):
        market.add("treasury_yields", date=day, tenor="10Y", yield_pct=100 * level)
        row["close"] = 100 * math.exp(-9 * (level - 0.04))
    for name in ("TOLD", "NEW", "AAA"):
        market.stock(name, beta=0, days=20 if name == "NEW" else 700)
    market.add("securities", symbol="TOLD", duration_years=5)
    market.add("securities", symbol="NEW", kind="etf")
    market.add("futures_prices", date=AS_OF, root="SR3", expiry=date(2024, 12, 17), settle=95)
    for name in ("BONDS", "TOLD", "NEW", "AAA", "/SR3U24"):
        market.hold(name, name, 1)
    run = market.run(**FEW)
    found = profits(run, "Rates +100 bp")
    # A contract is worth $25 a basis point.
    assert found.pop("/SR3U24") == pytest.approx(-2500, rel=0.01)
    assert found == pytest.approx(
        {"BONDS": 100 * math.expm1(-0.09), "TOLD": 100 * math.expm1(-0.05), "NEW": 0, "AAA": 0}
    )
    findings = run.by("data_quality", "subject", "check_name like '%duration'")
    assert {name: row["severity"] for name, row in findings.items()} == {"BONDS": "info", "NEW": "warning"}


def test_a_simulated_scenario_fed_back_gives_its_own_profit(market):
    for name, quantity in {"AAA": 100, "BBB": -70}.items():
        market.stock(name)
        market.hold("A", name, quantity)
    run = market.run(**FEW)
    worst = int(pnl(run, "A").argmin())
    for name in ("AAA", "BBB"):
        shock(market, "again", name, price_pct=paths(run, name)["close_2"][worst] - 100)
    assert profits(market.run(**FEW), "again")["A"] == pytest.approx(pnl(run, "A")[worst], rel=1e-9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"target": "Enrgy", "price_pct": -5}], "stress_scenarios.csv, row 2: the target Enrgy is unknown"),
        ([{"target": "AAA", "price_pct": -5}, {"target": "aaa", "price_pct": -6}], "row 3 and .* row 2 give price_pct"),
        ([{"rate_bp": 5}, {"rate_bp": 6}], "row 2 and .* row 3 give rate_bp two values"),
        ([{"target": "AAA", "price_pct": -120}], "row 2: price_pct"),
        ([{"target": "AAA", "price_pct": -0.2}], "row 2: the price_pct of -0.2 looks like a fraction"),
        ([{"price_pct": -5}], "row 2: the shock has no target"),
        ([{"target": "AAA"}], "row 2: the row moves nothing"),
        ([{"from": DAYS[-2], "to": DAYS[-4]}], "row 2: a replay runs from"),
        ([{"from": date(2008, 10, 1), "to": date(2008, 10, 10)}], "row 2: no stock index"),
        ([{"scenario": "October 1987", "rate_bp": 5}], "row 2: October 1987 is the name of a shipped scenario"),
    ],
)
def test_a_scenario_that_cannot_be_used_stops_the_run(market, rows, message):
    market.stock("AAA")
    market.stock("SPY")
    for row in rows:
        market.add("stress_scenarios", **{"scenario": "mine"} | row)

    def run():
        if fatal := market.run(**FEW).rows("quality_gate", "severity = 'fatal'"):
            raise InputError(fatal[0]["message"])

    with pytest.raises(InputError, match=message):
        run()


def test_slides_reverse_stress_and_cover_of_accounts_whose_answers_are_plain(market):
    market.stock("SPY")
    books = {"A customer": 1000, "A other": -3000, "A firm": -100, "B firm": 500, "LONE": 100}
    for account, quantity in books.items():
        market.hold(account, "SPY", quantity)
        market.hold(account, "USD", -90 * quantity if quantity > 0 else -150 * quantity)
        if account != "LONE":
            market.add("accounts", account=account, member=account[0], tier="firm" if "firm" in account else "customer")
    shock(market, "down", "SPY", price_pct=-95)
    run = market.run(**FEW)
    total, excess = run.column("total"), run.column("excess")
    slide = run.rows("risk_slides", "account = 'LONE'")
    assert len(slide) == 36
    assert [row["pnl"] for row in slide] == pytest.approx([100 * row["price_pct"] for row in slide])

    reverse = {(row["account"], row["direction"]): row for row in run.rows("reverse_stress")}
    fall, rise = reverse["LONE", "fall"], reverse["A firm", "rise"]
    assert (fall["margin_pct"], fall["assets_pct"]) == pytest.approx((-total["LONE"] / 100, -10))
    assert (rise["excess_pct"], rise["assets_pct"]) == pytest.approx((excess["A firm"] / 100, 50))
    assert reverse["LONE", "rise"]["margin_pct"] is None

    result = run.by("stress_results", "account", "scenario = 'down'")["LONE"]
    assert (result["beyond_margin"], result["beyond_assets"]) == pytest.approx((9500 - total["LONE"], 8500))
    # The other customer's gain of 285,000 is of no help, but the firm's own gain and margin are.
    first = 95_000 - total["A customer"] - 9500 - total["A firm"]
    covers = [(row["scenario"], row["members"], row["loss"]) for row in run.rows("stress_cover")]
    assert covers == [
        ("down", "A", pytest.approx(first)),
        ("down", "A and B", pytest.approx(first + 47_500 - total["B firm"])),
    ]


def test_an_incomplete_account_has_no_figures_and_nor_has_the_cover(market):
    market.stock("AAA")
    market.hold("LOST", "AAA", 1e6)
    market.hold("LOST", "NOPE", 1)
    market.hold("A", "AAA", 100)
    run = market.run(**FEW)
    lost = run.rows("stress_results", "account = 'LOST'")
    assert lost
    assert {(row["pnl"], row["beyond_margin"], row["beyond_assets"]) for row in lost} == {(None, None, None)}
    assert run.rows("stress_positions", "account = 'LOST'") == run.rows("risk_slides", "account = 'LOST'") == []
    assert {row["is_complete"] for row in run.rows("reverse_stress", "account = 'LOST'")} == {False}
    assert {(row["loss"], row["members"], row["incomplete_accounts"]) for row in run.rows("stress_cover")} == {
        (None, "A", 1)
    }


def test_every_product_of_the_demo_is_repriced_and_a_zero_shock_gives_zero(replay, tmp_path):
    folder = write_market(tmp_path)
    rows = "zero,ALL,0,0,,\ntiny,ALL,0.1,0,,\nmonth,SPX,-15,,-50,30\nrates,,,,1,\n"
    (folder / "stress_scenarios.csv").write_text(f"scenario,target,price_pct,vol_pct,rate_bp,days\n{rows}")
    run = replay(folder, **FEW)
    assert set(profits(run, "zero").values()) == {0}
    by_position = {name: run.rows("stress_positions", f"scenario = '{name}'") for name in ("tiny", "month", "rates")}
    assert all(math.isfinite(row["pnl"]) for rows in by_position.values() for row in rows)
    for account, profit in profits(run, "month").items():
        assert sum(row["pnl"] for row in by_position["month"] if row["account"] == account) == pytest.approx(profit)
    # The Greeks come from bumps of other sizes, at other points in the code. DV01 is by a semiannual yield near
    # 4%, and the shock is continuous, which makes it 1.02 times as large.
    held = {(row["account"], row["symbol"], row["role"]): row for row in run.rows("valued_positions", "is_simulated")}
    volatile = {name for name, row in moves(run, "tiny").items() if row["price_source"] == "volatility"}
    for name, kinds in {"tiny": ("share", "future", "option"), "rates": ("treasury",)}.items():
        for row in by_position[name]:
            one = held.get((row["account"], row["symbol"], row["role"]))
            if one and one["kind"] in kinds and one["underlying"] not in volatile:
                size = abs(one["units"] * one["spot"]) * 1e-3 if name == "tiny" else 0
                expected = one["units"] * (
                    one["delta"] * one["spot"] * 1e-3 if name == "tiny" else -1.02 * abs(one["dv01"])
                )
                assert row["pnl"] == pytest.approx(expected, rel=0.02, abs=0.05 * size), (name, row["symbol"])


def test_february_2018_costs_a_short_vix_future_about_what_it_did(shared, replay, tmp_path):
    """From the 1st to the 5th, the future with 13 days left rose 150%, and that with 48 days left 108%."""
    real, folder = shared / "markets/2019-07-03", tmp_path / "market"
    (folder / "prices").mkdir(parents=True)
    for name in ("prices/indices.parquet", "futures_prices.parquet"):
        (folder / name).write_bytes((real / name).read_bytes())
    (folder / "positions.csv").write_text("account,symbol,quantity\nNEAR,VXN19,-1\nFAR,VXQ19,-1\n")
    (folder / "stress_scenarios.csv").write_text("scenario,from,to\nreplayed,2018-02-01,2018-02-05\n")
    run = replay(folder, as_of=date(2019, 7, 3), **FEW)
    spots = {row["account"]: row["price"] for row in run.rows("position_values")}
    real_losses = {"NEAR": -1503 * spots["NEAR"], "FAR": -1084 * spots["FAR"]}
    assert profits(run, "replayed") == pytest.approx(real_losses, rel=1e-3)
    assert profits(run, "February 2018") == pytest.approx(real_losses, rel=0.2)
