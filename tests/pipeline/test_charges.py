"""Stress, liquidation cost and add-ons, from input files to `margin`."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from support import references
from support.market import AS_OF, DAYS, RATE, osi
from tailhouse.udfs.valuation import chains


def test_stress_cases_match_a_plain_recomputation(market):
    market.stock("SPX", own_vol=0.001)
    market.stock("QQQ")
    book = {"AAA": 100, "BBB": -300, "CCC": 200, "QQQ": 1000}
    for symbol, quantity in book.items():
        if symbol != "QQQ":
            market.stock(symbol)
        market.hold("ALL", symbol, quantity)
        market.hold(symbol, symbol, quantity)
    for account in ("ALL", "AAA"):
        market.hold(account, osi("AAA", 30, "P", 100), -10)
    run = market.run()
    pnl = {row["account"]: np.array(row["pnl"]) for row in run.rows("account_pnl")}
    moves = {row["underlying"]: np.array(row["close_2"]) for row in run.rows("price_scenarios")}
    ranks = stats.rankdata(moves["SPX"]).astype(int) - 1
    perfect = pnl["QQQ"] + sum(pnl[stock][np.argsort(moves[stock])][ranks] for stock in ("AAA", "BBB", "CCC"))
    expected = {
        "historical_es": references.shortfall(pnl["ALL"], 50),
        "perfect_es": references.shortfall(perfect, 50),
        "first_stock_es": references.shortfall(pnl["AAA"], 50),
        "second_stock_es": references.shortfall(pnl["BBB"], 50),
        "rest_es": references.shortfall(pnl["CCC"] + pnl["QQQ"], 100),
    }
    workings = run.by("stress_workings", "account")
    assert {name: workings["ALL"][name] for name in expected} == pytest.approx(expected, rel=1e-9)
    assert (workings["ALL"]["first_stock"], workings["ALL"]["second_stock"]) == ("AAA", "BBB")
    # A stock and its options are shuffled together, and a fund is no single stock.
    assert workings["AAA"]["zero_es"] == pytest.approx(workings["AAA"]["historical_es"], rel=1e-9)
    assert (workings["QQQ"]["first_stock"], workings["QQQ"]["concentration"]) == (None, 0)


def test_a_pair_trade_is_charged_for_losing_its_correlation(market):
    for symbol, quantity in [("AAA", 100), ("BBB", -100)]:
        market.stock(symbol, own_vol=0.002)
        market.hold("PAIR", symbol, quantity)
    run = market.run()
    workings = run.rows("stress_workings")[0]
    assert workings["zero_es"] > 3 * workings["historical_es"]
    assert workings["dependence"] == pytest.approx((workings["zero_es"] - workings["base"]) / 4)


def test_an_option_is_repriced_once_for_all_accounts_and_stresses(market, monkeypatch):
    market.stock("AAA")
    for account in "ABC":
        market.hold(account, osi("AAA", 30, "P", 100), -1)
    sizes, original = [], chains.reprice_chain
    monkeypatch.setattr(chains, "reprice_chain", lambda rows, *rest: sizes.append(rows.shape) or original(rows, *rest))
    assert min(market.run(afresh=True).column("stress").values()) > 0
    assert sizes == [(1, 10_000)]


def test_memory_does_not_grow_with_accounts_times_underlyings(market, monkeypatch):
    monkeypatch.setenv("TAILHOUSE_THREADS", "1")
    accounts, stocks, scenarios = 20, 150, 5000
    for stock in range(stocks):
        market.stock(f"S{stock}X", days=3)
        for account in range(accounts):
            market.hold(account, f"S{stock}X", 1 + stock)
    run = market.run(afresh=True, scenarios=scenarios, copula_days=50, min_returns=50)
    run.build("books")
    tracemalloc.start()
    run.build("account_pnl")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < accounts * stocks * scenarios * 8 / 4


def test_four_days_volume_costs_twice_as_much_per_share(market):
    for row in market.stock("AAA"):
        row["volume"] = 1e8 / row["close"]
    market.hold("SMALL", "AAA", 100)
    market.hold("LARGE", "AAA", -4e6)
    costs = market.run().column("liquidation_cost")
    # 10 basis points, for a stock that trades $100 million a day.
    assert (costs["SMALL"] / 100, costs["LARGE"] / 4e6) == pytest.approx((0.1, 0.2))


def test_users_grids_replace_the_seeds_and_vega_volume_sets_concentration(market):
    market.stock("AAA")
    market.add("securities", symbol="AAA", liquidity_class="Sector_ETF")
    market.add("delta_grid", liquidity_class="sector_etf", half_spread_bp=0)
    market.add("vega_grid", liquidity_class="sector_etf", delta_bucket=3, tenor_bucket=2, half_spread_points=7)
    market.chain("AAA", 30, [100], volume=50, half_spread=1e-4, american=False)
    market.add("products", root="AAA", kind="option", underlying="AAA", multiplier=100, exercise="european")
    market.hold("SMALL", osi("AAA", 30, "P", 100), -1)
    market.hold("LARGE", osi("AAA", 30, "P", 100), -400)
    years = 30 / 365
    vega = 100 * stats.norm.pdf((RATE + 0.25**2 / 2) * math.sqrt(years) / 0.25) * math.sqrt(years)
    expected = {"SMALL": 7 * vega, "LARGE": 2 * 400 * 7 * vega}
    assert market.run().column("liquidation_cost") == pytest.approx(expected, rel=1e-4)


def test_stressed_days_calibrate_the_grids(market):
    market.stock("SPX")
    for n, row in enumerate(market.stock("VIX", days=100)):
        row["close"] = 45 if n < 5 else 15
    for n, day in enumerate(DAYS[-100:-90]):
        half, ago = (0.5 if n < 5 else 0.01), (AS_OF - day).days
        for kind, sign in (("C", 1), ("P", -1)):
            value = references.black(sign, 100, 101, 0.3, 0.2, math.exp(-RATE * 0.2))
            symbol = osi("SPXW", 73 - ago, kind, 101)
            market.add("option_quotes", date=day, symbol=symbol, bid=value - half, ask=value + half, volume=10)
    run = market.run()
    vega = (references.black(1, 100, 101, 0.30001, 0.2, 1) - references.black(1, 100, 101, 0.3, 0.2, 1)) * 1000
    vega *= math.exp(-RATE * 0.2)
    (cell,) = run.rows("vega_half_spreads", "source <> 'seed'")
    assert (cell["liquidity_class"], cell["delta_bucket"], cell["tenor_bucket"]) == ("sp500", 3, 3)
    assert cell["half_spread"] == pytest.approx(0.5 / vega, rel=1e-4)
    assert run.by("daily_notionals", "sub_portfolio")["SPX"]["daily_vega"] == pytest.approx(2000 * vega, rel=1e-4)
    assert not market.run(min_stressed_days=6).rows("vega_half_spreads", "source <> 'seed'")


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("delta_grid", {"liquidity_class": "typo", "half_spread_bp": 5}, "typo in delta_grid.csv, row 2 is unknown"),
        ("liquidity_classes", {"liquidity_class": "mine", "min_dollar_volume": 0, "correlation_scale": 1}, "lacks"),
        ("liquidity_classes", {"liquidity_class": "sp500", "correlation_scale": 1}, "min_dollar_volume of 0"),
    ],
)
def test_grids_with_holes_stop_the_run(market, table, row, message):
    market.stock("AAA", days=3)
    market.add(table, **row)
    (finding,) = market.run().rows("quality_gate", "severity = 'fatal'")
    assert message in finding["message"]


def test_add_ons_span_and_excess(market):
    market.stock("AAA")
    market.add("securities", symbol="AAA", kind="stock", index="SPX")
    for account in ("PLAIN", "WATCHED", "SPAN"):
        market.hold(account, "AAA", 100)
    market.hold("PLAIN", "USD", 500, "collateral")
    market.hold("CASH", "USD", 5)
    market.add("add_ons", account="WATCHED", name="watch", percent=10)
    market.add("add_ons", account="WATCHED", name="fee", amount=25)
    market.add("add_ons", account="WATCHD", name="fee", amount=25)
    market.add("accounts", account="SPAN", span_gross=9999)
    run = market.run()
    rows = run.by("margin", "account")
    plain = rows["PLAIN"]
    assert rows["WATCHED"]["total"] == pytest.approx(plain["total"] + 25 + (plain["base"] + plain["stress"]) / 10)
    assert (rows["SPAN"]["total"], plain["excess"]) == pytest.approx((9999, 10_500 - plain["total"]))
    assert (rows["CASH"]["total"], rows["CASH"]["excess"]) == (0, 5)
    assert {row["sub_portfolio"] for row in run.rows("liquidation_costs")} == {"AAA"}
    assert run.by("data_quality", "check_name")["charge_without_account"]["subject"] == "WATCHD"


def test_a_stock_without_volume_is_as_liquid_as_its_options_show(market):
    for symbol, contracts in (("BUSY", 100_000), ("SOME", 1000), ("QUIET", 10)):
        market.stock(symbol)
        # The call and the put each have half a share's delta, which makes $10,000 for each contract of both.
        market.chain(symbol, 30, [100], volume=contracts)
        market.hold(symbol, symbol, 100)
    run = market.run(scenarios=1000)
    classes = {row["account"]: row["liquidity_class"] for row in run.rows("liquidation_costs")}
    assert classes == {"BUSY": "high_liquid", "SOME": "low_liquid", "QUIET": "illiquid"}
    assert [row["subject"] for row in run.rows("data_quality", "check_name = 'unknown_liquidity'")] == ["QUIET"]
    unused = market.run(scenarios=1000, option_volume_share=0)
    assert {row["liquidity_class"] for row in unused.rows("liquidation_costs")} == {"illiquid"}


def test_each_leg_of_a_calendar_spread_costs_a_share_of_an_outright(market):
    market.stock("SPX")
    for product, expiry in [("CL", "2024-04-22"), ("CL", "2024-05-21"), ("ES", "2024-06-21")]:
        market.add("futures_prices", date=AS_OF, product=product, expiry=expiry, settle=80 if product == "CL" else 100)
    books = {"SPREAD": {"CLK24": 100, "CLM24": -100}, "MIXED": {"CLK24": 100, "CLM24": -40}}
    for account, book in (books | {"MINI": {"ESM24": 1, "MESM24": -10}}).items():
        for symbol, quantity in book.items():
            market.hold(account, symbol, quantity)
    contract = 80_000 * 8e-4
    costs = {"SPREAD": 200 * contract / 4, "MIXED": (60 + 80 / 4) * contract, "MINI": 0}
    assert market.run(scenarios=1000).column("liquidation_cost") == pytest.approx(costs)
    assert market.run(scenarios=1000, spread_cost_share=0).column("liquidation_cost")["SPREAD"] == 0
