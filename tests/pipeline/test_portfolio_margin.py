"""Portfolio margin, against cases worked out by hand and with QuantLib."""

import math
import re
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from support import quantlib
from support.market import AS_OF, RATE, osi

STOCK_MOVES = np.array([-15, -12, -9, -6, -3, 3, 6, 9, 12, 15]) / 100
INDEX_MOVES = np.array([-8, -6.4, -4.8, -3.2, -1.6, 1.2, 2.4, 3.6, 4.8, 6]) / 100
CALL, PUT = 1, -1
# The rule reads no simulated scenario.
FEW = {"scenarios": 200}


def hold(market, **accounts):
    for account, positions in accounts.items():
        for symbol, quantity in positions.items():
            market.hold(account, symbol, quantity)


def requirements(run):
    return {row["account"]: row["requirement"] for row in run.rows("portfolio_margin")}


def profits(run, account):
    (row,) = run.rows("portfolio_margin_classes", f"account = '{account}'")
    return [row[f"pnl_{point}"] for point in range(1, 11)]


def contract_pnl(sign, spot, strike, vol, days, moves, **terms):
    def value(price):
        return 100 * quantlib.option_of(sign, price, strike, vol, days, RATE, **terms).NPV()

    return np.array([value(spot * (1 + move)) for move in moves]) - value(spot)


def test_shares_funds_and_futures_take_their_ranges_and_offsets(market):
    for symbol in ("AAA", "BBB", "XLF", "SPY", "IVV", "DIA", "IWM", "QQQ", "SSO", "SDS", "TQQQ", "VXX", "UVXY"):
        market.stock(symbol)
    for symbol in ("AAA2", "SPY2", "SSO2", "WILD"):
        market.stock(symbol)
    market.stock("SPX", price=5000)
    market.add("securities", symbol="AAA2", kind="etf", leverage=2, follows="AAA")
    market.add("securities", symbol="SPY2", kind="etf", leverage=2, follows="SPY")
    market.add("securities", symbol="SSO2", kind="etf", leverage=2, follows="SSO")
    market.add("securities", symbol="WILD", kind="etf", leverage=8)
    market.add("futures_prices", date=AS_OF, product="ES", expiry=date(2024, 6, 21), settle=5050)
    # 100 shares of anything but SPX are worth $10,000.
    cases = {
        "LONG": ({"AAA": 100}, 1500),
        "SHORT": ({"AAA": -100}, 1500),
        "TWO_STOCKS": ({"AAA": 100, "BBB": -100}, 1500 + 1500),
        "STOCK_AND_INDEX": ({"AAA": 100, "SPY": -100}, 1500 + 600),
        "SECTOR": ({"XLF": 100}, 1500),
        "LONG_SPY": ({"SPY": 100}, 800),
        "SHORT_SPY": ({"SPY": -100}, 600),
        "SMALL_CAP": ({"IWM": -100}, 1000),
        "SAME_CLASS": ({"SPY": 100, "IVV": -100}, 0),
        "SAME_PRODUCT": ({"SPY": 100, "DIA": -100}, 800 - 0.9 * 800),
        "SAME_PORTFOLIO": ({"SPY": 100, "IWM": -100}, 1000 - 0.5 * 600),
        "NO_GAIN": ({"SPY": 100, "QQQ": 100, "IWM": 100}, 800 + 1000 + 1000),
        # In a fall SPY gains 1,600, of which DIA's loss of 720 uses up 800.
        "BOTH_OFFSETS": ({"SPY": -200, "DIA": 90, "IWM": 100}, 1000 - 0.5 * 800),
        "LEVERAGED": ({"SSO": 100}, 2 * 800),
        "INVERSE": ({"SDS": 100}, 2 * 600),
        "INVERSE_HEDGE": ({"SDS": 100, "SPY": 200}, 0),
        "TRIPLE": ({"TQQQ": 100}, 3 * 1000),
        "ON_A_STOCK": ({"AAA2": 100, "AAA": -100}, 3000 - 1500),
        "ON_A_FUND": ({"SPY2": 100, "IVV": -100}, 1600 - 800),
        "ON_A_LEVERAGED_FUND": ({"SSO2": 100}, 2 * 2 * 800),
        "ALL_IT_HAS": ({"WILD": 100}, 10_000),
        "VOLATILITY": ({"UVXY": 100, "VXX": -150}, 1.5 * 1500 + 2250),
        "FUTURE": ({"ESM24": 1}, 0.08 * 50 * 5050),
        "HEDGED_FUTURE": ({"ESM24": 2, "SPY": -5050}, 2 * 0.375 * 50),
        "CASH": ({"USD": 1000}, 0),
    }
    hold(market, **{account: positions for account, (positions, _) in cases.items()})
    run = market.run(**FEW)
    assert requirements(run) == pytest.approx({account: want for account, (_, want) in cases.items()}, abs=1e-8)
    assert profits(run, "LONG") == pytest.approx(10_000 * STOCK_MOVES)
    assert profits(run, "INVERSE") == pytest.approx(-20_000 * INDEX_MOVES)
    groups = run.by("portfolio_margin_groups", "margin_group", "account = 'STOCK_AND_INDEX'")
    assert {name: row["worst_point"] for name, row in groups.items()} == {"AAA": 1, "US indices": 10}


def test_stock_options_agree_with_quantlib(market):
    market.stock("AAA")
    market.chain("AAA", 66, range(80, 125, 5), half_spread=0.001)
    hold(
        market,
        COVERED={"AAA": 100, osi("AAA", 66, "C", 105): -1},
        VERTICAL={osi("AAA", 66, "P", 100): -10, osi("AAA", 66, "P", 95): 10},
    )
    run = market.run(**FEW)
    expected = {
        "COVERED": 10_000 * STOCK_MOVES - contract_pnl(CALL, 100, 105, 0.25, 66, STOCK_MOVES),
        "VERTICAL": 10 * contract_pnl(PUT, 100, 95, 0.25, 66, STOCK_MOVES)
        - 10 * contract_pnl(PUT, 100, 100, 0.25, 66, STOCK_MOVES),
    }
    # A cent a share, for each contract.
    for account, contracts in (("COVERED", 1), ("VERTICAL", 20)):
        assert profits(run, account) == pytest.approx(expected[account], abs=contracts)
        assert requirements(run)[account] == pytest.approx(-expected[account].min(), abs=contracts)


def test_index_options_agree_with_quantlib_and_net_in_full_with_the_fund(market):
    market.stock("SPX", price=5000)
    market.stock("SPY", price=500)
    market.chain("SPXW", 38, range(4500, 5600, 100), spot=5000, vol=0.16, half_spread=0.001, american=False)
    call, put = osi("SPXW", 38, "C", 5000), osi("SPXW", 38, "P", 5000)
    hold(
        market,
        STRADDLE={call: -1, put: -1},
        OVERWRITE={call: -1, "SPY": 1000},
        CONVERSION={call: -1, put: 1, "SPY": 1000},
    )
    run = market.run(**FEW)
    calls, puts = (contract_pnl(sign, 5000, 5000, 0.16, 38, INDEX_MOVES, american=False) for sign in (CALL, PUT))
    assert profits(run, "STRADDLE") == pytest.approx(-calls - puts, abs=2)
    assert requirements(run) == pytest.approx(
        {"STRADDLE": (calls + puts).max(), "OVERWRITE": (calls - 500_000 * INDEX_MOVES).max(), "CONVERSION": 75}, abs=2
    )


def test_far_options_pay_the_minimum_and_long_ones_no_more_than_their_value(market):
    market.stock("AAA")
    market.stock("BBB")
    market.chain("AAA", 10, range(90, 115, 5))
    far, near = osi("AAA", 10, "P", 50), osi("AAA", 10, "C", 100)
    market.add("products", root="AAA7", kind="option", underlying="AAA", multiplier=10, deliverable_shares=10)
    fixings = f"{AS_OF} {AS_OF + timedelta(30)}"
    terms = {"kind": "cliquet", "underlying": "AAA", "expiry": AS_OF + timedelta(30), "floor_pct": 0}
    market.add("contracts", symbol="CLIQUET", fixings=fixings, multiplier=10_000, **terms)
    hold(
        market,
        SHORT={far: -10},
        MINI={osi("AAA7", 10, "P", 50): -10},
        BESIDE_A_STOCK={far: -10, "BBB": 100},
        WITH_ITS_STOCK={far: -10, "AAA": -100},
        LONG_FAR={far: 10},
        LONG_NEAR={near: 10},
        CLIQUET={"CLIQUET": -1},
    )
    run = market.run(**FEW)
    found, minimums = requirements(run), run.by("portfolio_margin_classes", "account", "class_group = 'AAA'")
    expected = {"SHORT": 375, "MINI": 37.5, "BESIDE_A_STOCK": 375 + 1500, "WITH_ITS_STOCK": 1500}
    assert {account: found[account] for account in expected} == pytest.approx(expected, abs=0.01)
    assert found["LONG_FAR"] == pytest.approx(run.column("nav")["LONG_FAR"], abs=1e-9)
    assert found["LONG_FAR"] < 375
    assert (minimums["LONG_NEAR"]["minimum"], minimums["CLIQUET"]["minimum"]) == pytest.approx((375, 37.5))


def test_what_the_rule_does_not_cover_is_named_and_never_counted_as_zero(market):
    for symbol in ("AAA", "SPX", "VIX", "GOLD", "LEV"):
        market.stock(symbol, price=20 if symbol == "VIX" else 100)
    market.add("securities", symbol="GOLD", kind="index", liquidity_class="commodity")
    market.add("securities", symbol="LEV", kind="etf", liquidity_class="leveraged_etf")
    market.add("futures_prices", date=AS_OF, product="CL", expiry=date(2024, 4, 22), settle=80)
    market.add("futures_prices", date=AS_OF, product="VX", expiry=date(2024, 4, 17), settle=20)
    market.add("treasuries", symbol="NOTE", coupon_pct=4, issued=date(2020, 1, 15), maturity=date(2030, 1, 15))
    market.add("prices", date=AS_OF, symbol="NOTE", close=100)
    outside = ["CLK24", "GOLD", "NOTE", osi("VIX", 36, "C", 20), "VXJ24"]
    hold(market, **{symbol: {symbol: 1, "AAA": 100} for symbol in [*outside, "LEV"]})
    hold(market, ALL=dict.fromkeys(outside, 1), UNKNOWN={"AAA": 100, "NOPE": 1}, CLOSED={"AAA": 100, "CLK24": 0})
    run = market.run(**FEW)
    rows = run.by("portfolio_margin", "account")
    for symbol in [*outside, "LEV"]:
        assert (rows[symbol]["requirement"], rows[symbol]["uncovered"]) == (None, symbol)
        assert rows[symbol]["covered_requirement"] == pytest.approx(1500)
        assert symbol in rows[symbol]["reason"]
        assert math.isfinite(run.column("total")[symbol])
    assert "Give its leverage in securities" in rows["LEV"]["reason"]
    assert "CLK24, GOLD, NOTE and 2 more" in rows["ALL"]["reason"]
    assert (rows["ALL"]["requirement"], rows["ALL"]["uncovered"]) == (None, ", ".join(outside))
    assert (rows["CLOSED"]["requirement"], rows["CLOSED"]["reason"]) == (pytest.approx(1500), None)

    assert (rows["UNKNOWN"]["requirement"], rows["UNKNOWN"]["covered_requirement"]) == (None, None)
    assert "NOPE is unknown" in rows["UNKNOWN"]["reason"]
    assert not run.rows("portfolio_margin_groups", "account = 'UNKNOWN'")


def test_collateral_and_loans_count_as_positions_unless_the_haircut_is_fixed(market):
    market.stock("AAA")
    market.stock("BBB")
    market.add("securities", symbol="BBB", haircut_pct=30)
    for account, symbol, role in [
        ("PLEDGED", "AAA", "collateral"),
        ("LENT", "AAA", "loan"),
        ("CUT", "BBB", "collateral"),
    ]:
        market.hold(account, symbol, 300, role)
        market.hold(account, "AAA", -100)
    assert requirements(market.run(**FEW)) == pytest.approx({"PLEDGED": 3000, "LENT": 3000, "CUT": 1500})


def test_the_manuals_queries_run_even_without_stress_tests(market):
    market.stock("AAA")
    market.hold("A", "AAA", 100)
    run = market.run(stress_tests=False, **FEW)
    for model in ("margin", "portfolio_margin"):
        run.build(model)
    page = (Path(__file__).parents[2] / "docs/portfolio-margin.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(.+?)```", page, flags=re.DOTALL)
    assert [run.connection.sql(query).select("requirement").fetchall() for query in queries] == [[(1500,)]] * 2


def test_a_put_on_a_fund_that_can_fall_to_nothing_costs_its_strike(market):
    market.stock("WILD")
    market.add("securities", symbol="WILD", kind="etf", leverage=8)
    market.hold("A", osi("WILD", 38, "P", 100), -1)
    run = market.run(**FEW)
    assert requirements(run)["A"] == pytest.approx(100 * 100 + run.column("nav")["A"], abs=1)


def test_a_point_without_a_value_leaves_no_requirement(market):
    for symbol in ("AAA", "BBB"):
        market.stock(symbol)
        market.hold(symbol, symbol, 100)
    run = market.run(**FEW)
    run.build("shocked_books")
    spoiled = "[list_append(account_pnl[1][:-2], null)]"
    run.connection.execute(f"update shocked_books set account_pnl = {spoiled} where underlying = 'AAA'")
    rows = run.by("portfolio_margin", "account")
    assert (rows["AAA"]["covered_requirement"], rows["BBB"]["requirement"]) == (None, pytest.approx(1500))
    assert rows["AAA"]["reason"].startswith("AAA has no finite value")
    assert [row["account"] for row in run.rows("portfolio_margin_groups")] == ["BBB"]
