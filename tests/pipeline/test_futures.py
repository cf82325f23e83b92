"""Futures, options on them, and variance futures."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from support import quantlib, references
from support.market import AS_OF, DAYS, RATE, osi
from support.results import paths, pnl


def settle(market, product, days, price):
    market.add("futures_prices", date=AS_OF, product=product, expiry=AS_OF + timedelta(days), settle=price)


def crude(market, expiries):
    """Two contracts a day. Each is 10% above the one before, so a return across two would show."""
    level = 60 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, len(DAYS))))
    for day, price in zip(DAYS, level, strict=True):
        for n, expiry in [(n, expiry) for n, expiry in enumerate(expiries) if expiry >= day][:2]:
            market.add(
                "futures_prices", date=day, product="CL", expiry=expiry, settle=price * 1.1 ** (n - len(expiries))
            )
    market.stock("CL")
    return dict(zip(DAYS[1:], np.diff(np.log(level)), strict=True))


def monthly(day):
    return [date(2021 + month // 12, month % 12 + 1, day) for month in range(42)]


def test_synthetic_series_roll_without_a_jump_and_stay_aligned(market):
    moves = crude(market, monthly(8))
    for symbol, quantity in [("CLK24", 1), ("CLM24", -1)]:
        market.hold("SPREAD", symbol, quantity)
    market.hold("OUTRIGHT", "/CLK4", 1)
    market.hold("OUTRIGHT", "CL", 1)
    run = market.run()
    returns = run.rows("returns", "factor like 'CL:%'")
    assert len(returns) > 1500
    assert [row["daily_return"] for row in returns] == pytest.approx([moves[row["date"]] for row in returns], abs=1e-12)
    assert {row["underlying"]: row["factor"] for row in run.rows("underlying_models")} == {
        "CLK24": "CL:1",
        "CLM24": "CL:2",
        "CL": "CL",
    }
    # The second series began a new contract two days ago.
    assert {row["treatment"] for row in run.rows("risk_factors", "kind = 'future'")} == {"copula"}
    assert run.column("es")["SPREAD"] < 0.4 * run.column("es")["OUTRIGHT"]
    assert run.column("nav") == pytest.approx({"SPREAD": 0, "OUTRIGHT": 100})
    costs = run.by("liquidation_costs", "sub_portfolio", "account = 'OUTRIGHT'")
    assert (set(costs), costs["/CL"]["liquidity_class"]) == ({"CL", "/CL"}, "commodity")


def test_a_future_that_has_been_negative_moves_by_differences_and_its_put_follows_it_below_zero(market):
    expiry, prices = date(2024, 6, 20), np.cumsum(np.random.default_rng(2).normal(0, 1, len(DAYS)))
    prices += 1 - prices[-1]
    prices[-2] = -0.1
    for day, price in zip(DAYS, prices, strict=True):
        market.add("futures_prices", date=day, product="CL", expiry=expiry, settle=price)
    market.stock("AAA")
    terms = {"kind": "futures_option", "underlying": "CLN24", "expiry": expiry, "exercise": "european"}
    market.add("contracts", symbol="PUT", option_type="P", strike=3, **terms)
    market.hold("FUTURE", "CLN24", 1)
    market.hold("PUT", "PUT", 1)
    run = market.run(raised_floors=False)
    close = paths(run, "CLN24")["close_2"]
    assert pnl(run, "FUTURE").std() == pytest.approx(1000 * math.sqrt(2), rel=0.08)
    value = pnl(run, "PUT") + run.column("nav")["PUT"]
    assert np.mean(close < 0) > 0.1
    assert value[close < 0] == pytest.approx(1000 * (3 - close[close < 0]), rel=0.012)


def test_a_generic_future_keeps_its_ratio_settles_at_its_point_and_nets_with_its_index(market):
    market.stock("SPX", price=5000)
    settle(market, "ES", 2, 5001)
    settle(market, "ES", 101, 5050)
    market.hold("FAR", "ESM24", 1)
    market.hold("NEAR", "ESH24", 1)
    market.hold("HEDGED", "MESM24", 10)
    market.hold("HEDGED", "SPX", -50.5)
    run = market.run()
    index = paths(run, "SPX")
    assert pnl(run, "FAR") == pytest.approx(50 * 5050 * (index["close_2"] / 5000 - 1), abs=1e-6)
    assert pnl(run, "NEAR") == pytest.approx(50 * 5001 * (index["open_2"] / 5000 - 1), abs=1e-6)
    assert run.column("total")["HEDGED"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("exercise", ["european", "american"])
def test_an_option_on_a_future_matches_quantlib(market, exercise):
    market.stock("SPX")
    market.chain("SPXW", 200, [90, 100, 110], vol=0.2, american=False)
    settle(market, "ES", 192, 103)
    terms = {"underlying": "ESU24", "expiry": AS_OF + timedelta(180), "option_type": "C", "strike": 90}
    market.add("contracts", symbol="CALL", kind="futures_option", exercise=exercise, **terms)
    market.hold("A", "CALL", 1)
    run = market.run(trading_day_count=False)
    judge = quantlib.option_of(1, 103, 90, 0.2, 180, RATE, RATE, american=exercise == "american").NPV()
    assert run.column("nav")["A"] == pytest.approx(50 * judge, abs=50 * 0.01)
    assert run.rows("underlying_models")[0]["volatility_model"] == "sp500"


def test_vix_options_are_on_their_future_or_else_on_their_parity_forward(market):
    market.stock("SPX")
    market.stock("VIX", price=14, beta=-5)
    settle(market, "VX", 36, 17)
    for root, days, forward in [("VIX", 36, 17), ("VIXW", 22, 16)]:
        market.chain(root, days, [15, 16, 17, 18], spot=forward, vol=0.9, borrow=RATE, american=False)
        market.hold(root, osi(root, days, "C", 17), 10)
        market.hold(root, osi(root, days, "P", 17), -10)
    market.hold("VIX", "VXJ24", -1)
    run = market.run()
    assert run.by("option_spots", "underlying")["VIX:2024-04-03"]["spot"] == pytest.approx(16, abs=1e-3)
    assert run.column("es")["VIX"] < 0.02 * run.column("es")["VIXW"]
    moves = [np.log(paths(run, name)["close_2"]) for name in ("VXJ24", "SPX")]
    assert np.corrcoef(moves)[0, 1] < -0.4
    assert {row["sub_portfolio"] for row in run.rows("liquidation_costs")} == {"VIX"}


def test_a_variance_future_on_a_flat_surface_has_its_closed_form_value(market):
    closes = [row["close"] for row in market.stock("SPX")]
    market.chain("SPXW", 31, range(70, 131, 5), vol=0.2, half_spread=1e-4, american=False)
    terms = {"underlying": "SPX", "expiry": date(2024, 4, 12), "start": DAYS[-21], "multiplier": 2}
    market.add("contracts", symbol="VAR", kind="variance_future", **terms)
    market.hold("A", "VAR", 1)
    run = market.run(sp500_vol_of_vol=1e-9, skew_noise=0, term_residuals=(0, 0, 0, 0))
    points = 1e4 * 252 / (20 + 22)  # Good Friday falls among the days to come.
    realized, index = np.sum(np.diff(np.log(closes[-21:])) ** 2), paths(run, "SPX")
    position = run.rows("position_values")[0]
    assert position["price"] == pytest.approx(points * (realized + 0.04 * 31 / 365), rel=2e-3)
    assert (position["value"], position["vega"]) == pytest.approx((0, 2 * points * 0.4 * 31 / 365 / 100), rel=2e-3)
    squares = np.log(index["close_1"] / 100) ** 2 + np.log(index["close_2"] / index["close_1"]) ** 2
    assert pnl(run, "A") == pytest.approx(2 * points * (squares - 0.04 * 31 / 365 * 2 / 22), abs=0.1)
    assert run.rows("liquidation_costs")[0]["vega_cost"] > 0


def test_futures_and_contracts_that_cannot_be_valued_say_why(market):
    market.stock("SPX", days=30)
    settle(market, "NQ", 101, 18_000)
    settle(market, "ES", 101, 100)
    for price in (17, 18):
        settle(market, "VX", 36, price)
    market.add("futures_prices", date=DAYS[-20], product="VX", expiry=date(2024, 2, 14), settle=15)
    expiry = date(2024, 6, 21)
    market.add(
        "contracts", symbol="BARE", kind="futures_option", underlying="ESM24", expiry=expiry, exercise="american"
    )
    market.add("contracts", symbol="ODD", kind="rainbow", underlying="SPX", expiry=expiry)
    market.add(
        "contracts",
        symbol="VAR",
        kind="variance_future",
        underlying="SPX",
        expiry=expiry,
        start=DAYS[-60],
        multiplier=1,
    )
    settle(market, "ZC", 63, 4.41)
    settle(market, "NIY", 93, 38_000)
    causes = {
        "ZCK24": "is quoted in cents",
        "NIYM24": "cannot be modelled: it pays in JPY",
        "/FDAXM4": "cannot be modelled: it pays in EUR",
        "/LBRK4": "add a row for LBR to products",
        "NQM24": "underlying with no current price",
        "ESV24": "Add it to futures_prices",
        "ESZ23": "expired on 2023-12-15",
        "VXJ24": "two different prices",
        "VXG24": "expired on 2024-02-14",
        "BARE": "lacks option_type and strike",
        "ODD": "does not margin: rainbow",
        "VAR": "every close from its start",
    }
    for symbol in causes:
        market.hold(symbol, symbol, 1)
    for symbol, reason in market.run().column("reason").items():
        assert causes[symbol] in reason


def test_pivots_move_their_nearest_options(market):
    random = np.random.default_rng(3)
    for symbol, days in [("LONG", 600), ("SHORT", 300)]:
        market.stock(symbol)
        market.add("products", root=symbol, kind="option", underlying=symbol, multiplier=100, exercise="european")
        for tenor in ("1M", "3M", "1Y"):
            for delta in (0.25, 0.5, 0.75):
                logs = np.cumsum(random.normal(0, 0.02, days))
                for day, vol in zip(DAYS[-days:], 0.3 * np.exp(logs - logs[-1]), strict=True):
                    market.add("implied_vols", date=day, symbol=symbol, tenor=tenor, delta=delta, vol=vol)
    held = {"LONG:1M:0.75": (20, 90), "LONG:3M:0.5": (120, 102), "LONG:1Y:0.25": (250, 130)}
    for pivot, (days, strike) in held.items():
        market.hold(pivot, osi("LONG", days, "P", strike), 0.01)
    market.hold("OTHER", osi("SHORT", 30, "P", 100), 1)
    run = market.run(methodology=2022)
    models = {row["underlying"]: row["volatility_model"] for row in run.rows("underlying_models")}
    assert models == {"LONG": "pivots", "SHORT": "short_history"}
    ratios = {row["factor"]: np.array(row["ratio"]) for row in run.rows("pivot_scenarios")}
    for pivot, (days, strike) in held.items():
        assert ratios[pivot].std() == pytest.approx(0.02 * math.sqrt(2), rel=0.12)
        years = (days - 2) / 365
        forwards = paths(run, "LONG")["close_2"] * math.exp(RATE * years)
        expected = references.black(-1, forwards, strike, 0.3 * ratios[pivot], years, math.exp(-RATE * years))
        assert pnl(run, pivot) + run.column("nav")[pivot] == pytest.approx(expected, abs=1e-8)


def test_pivot_history_is_smoothed_from_past_quotes(market):
    market.stock("AAA")
    days = DAYS[-190:]
    levels = 0.3 + 0.05 * np.sin(np.arange(190) / 9)
    for day, level in zip(days, levels, strict=True):
        for tenor, vol in [(30, level), (365, 0.25)]:
            for strike in (92, 100, 108):
                for kind, sign in (("C", 1), ("P", -1)):
                    value = references.black(sign, 100, strike, vol, tenor / 365, math.exp(-RATE * tenor / 365))
                    symbol = osi("AAA", (day - AS_OF).days + tenor, kind, strike)
                    market.add("option_quotes", date=day, symbol=symbol, bid=value - 0.01, ask=value + 0.01)
    run = market.run()
    for pivot, expected in [("AAA:1M:0.5", levels), ("AAA:1Y:0.5", np.full(190, 0.25))]:
        history = run.rows("pivot_history", f"factor = '{pivot}' order by date")
        assert [row["vol"] for row in history] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("kept", ["all but a day", "a year", "a month"])
def test_a_curve_outside_the_copula_holds_together(market, kept):
    crude(market, monthly(8))
    market.add("products", root="MCL", kind="future", underlying="CL", multiplier=100, months_early=1)
    rows = market.tables["futures_prices"]
    first = {"all but a day": 0, "a year": -252, "a month": -21}[kept]
    rows[:] = [row for row in rows if row["date"] >= DAYS[first] and row["date"] != DAYS[-4]]
    for account, symbol, quantity in [("NEAR", "CLK24", 1), ("FAR", "CLM24", 1), ("MICRO", "MCLK24", 10)]:
        market.hold(account, symbol, quantity)
    run = market.run()
    assert np.corrcoef(pnl(run, "NEAR"), pnl(run, "FAR"))[0, 1] > 0.85
    assert pnl(run, "MICRO") == pytest.approx(pnl(run, "NEAR"))


def test_a_cash_settled_option_leaves_its_hedge_bare_and_a_future_far_from_its_spot_is_a_warning(market):
    market.stock("SPX", price=5000)
    settle(market, "ES", 101, 505)
    terms = {"underlying": "ESM24", "expiry": AS_OF + timedelta(1), "option_type": "C", "exercise": "european"}
    market.add("contracts", symbol="CALL", kind="futures_option", strike=100, settlement="cash", **terms)
    market.hold("A", "CALL", 1)
    market.hold("A", "ESM24", -1)
    run = market.run()
    future = paths(run, "ESM24")
    assert pnl(run, "A") == pytest.approx(50 * (future["close_1"] - future["close_2"]), abs=3)
    assert "future_off_spot" in run.by("data_quality", "check_name")


@pytest.mark.parametrize(("root", "underlying", "expected"), [("GC", "GC", 0), ("YM", "DJI", 0.5), ("VX", "VIX", -0.5)])
def test_a_future_without_history_moves_with_stocks_only_as_its_kind_does(market, root, underlying, expected):
    market.stock("SPX")
    market.add("products", root=root, kind="future", underlying=underlying, multiplier=100, model="synthetic")
    settle(market, root, 98, 50)
    market.hold("FUTURE", f"{root}M24", 1)
    market.hold("STOCKS", "SPX", 1)
    run = market.run()
    # Signs agree as they do in any elliptical law. A contract keeps the root of 0.9 of its curve's correlation.
    agree = np.mean(np.sign(pnl(run, "FUTURE")) == np.sign(pnl(run, "STOCKS")))
    assert agree == pytest.approx(0.5 + math.asin(expected * math.sqrt(0.9)) / math.pi, abs=0.025)


@pytest.mark.parametrize(("expiries", "is_doubted"), [(monthly(8), False), (monthly(8)[39:], True)])
def test_a_futures_history_without_the_expired_contracts_is_a_warning(market, expiries, is_doubted):
    crude(market, expiries)
    market.hold("A", "CLK24", 1)
    found = market.run().rows("data_quality", "check_name = 'distant_history'")
    assert [row["subject"] for row in found] == ["CLK24"] * is_doubted


def test_a_months_code_means_the_monthly_contract_or_none(market):
    market.stock("SPX")
    expiries = {
        # The monthly of August 2024 is on the 21st, that of March 2025 on Tuesday the 18th, and that of
        # November 2028 on the 15th. The file has only a weekly of July.
        "VX": "2024-07-10 2024-08-14 2024-08-21 2025-03-12 2025-03-18 2025-03-26 2028-11-15 2028-11-22",
        "ES": "2024-03-15 2024-03-22 2026-06-18 2026-06-26",
        "GC": "2024-04-19 2024-04-26 2024-06-26",
    }
    for product, days in expiries.items():
        for day in days.split():
            market.add("futures_prices", date=AS_OF, product=product, expiry=day, settle=100)
    coded = market.run().rows("futures", "root in ('VX', 'ES', 'GC') and symbol not like '%:%'")
    assert {row["symbol"]: str(row["expiry"]) for row in coded} == {
        **{"VXQ24": "2024-08-21", "VXH25": "2025-03-18", "VXX28": "2028-11-15"},
        **{"ESH24": "2024-03-15", "ESM26": "2026-06-18", "GCM24": "2024-06-26"},
    }


def test_the_liquid_futures_are_known_by_the_value_of_a_tick_and_the_month_of_their_name(market):
    """Each has its product's expiry and price, its tick, and the dollars that the exchange says a tick is worth."""
    known = {
        "MNQM24": ("NQ", "2024-06-21", 18000, 0.25, 0.5),
        "MYMM24": ("YM", "2024-06-21", 39000, 1, 0.5),
        "M2KM24": ("RTY", "2024-06-21", 2000, 0.1, 0.5),
        "MCLK24": ("CL", "2024-04-22", 78, 0.01, 1),
        "BZM24": ("BZ", "2024-04-30", 81, 0.01, 10),
        "QGK24": ("NG", "2024-04-26", 1.8, 0.005, 12.5),
        "RBK24": ("RB", "2024-04-30", 2.5, 0.0001, 4.2),
        "/SILK4": ("SI", "2024-05-29", 24, 0.005, 5),
        "MHGK24": ("HG", "2024-05-29", 3.9, 0.0005, 1.25),
        "ZTM24": ("ZT", "2024-06-28", 102, 1 / 256, 7.8125),
        "ZNM24": ("ZN", "2024-06-18", 111, 1 / 64, 15.625),
        "SR3M24": ("SR3", "2024-09-17", 94.9, 0.005, 12.5),
        "M6EM24": ("6E", "2024-06-17", 1.09, 0.0001, 1.25),
        "6JM24": ("6J", "2024-06-17", 0.0068, 5e-7, 6.25),
        "MBTJ24": ("BTC", "2024-04-26", 72000, 5, 0.5),
        "ZCK24": ("ZC", "2024-05-14", 441, 0.25, 12.5),
        "LEM24": ("LE", "2024-06-28", 183, 0.025, 10),
        "SBK24": ("SB", "2024-04-30", 21, 0.01, 11.2),
    }
    market.stock("SPX")
    for symbol, (product, expiry, price, *_) in known.items():
        market.add("futures_prices", date=AS_OF, product=product, expiry=expiry, settle=price)
        market.hold(symbol, symbol, 1)
    for index, price in [("NDX", 18000), ("DJI", 39000), ("RUT", 2000)]:
        market.stock(index, price=price)
    run = market.run()
    values = run.by("contract_values", "symbol")
    for symbol, (_, _, price, tick, dollars) in known.items():
        assert (values[symbol]["price"], values[symbol]["multiplier"] * tick) == pytest.approx((price, dollars)), symbol
    assert min(run.column("es").values()) > 0


def test_an_index_future_without_a_settlement_is_worth_its_forward_and_has_the_risk_of_one_settled_there(market):
    market.stock("SPX", price=5000)
    market.add("securities", symbol="SPX", dividend_yield_pct=1.5)
    # They settle at the open, that of June 2026 on the day before Juneteenth.
    expiries = {"ESM24": date(2024, 6, 21), "/MESM6": date(2026, 6, 18)}
    forwards = {
        symbol: 5000 * math.exp((RATE - 0.015) * ((expiry - AS_OF).days - 6.5 / 24) / 365)
        for symbol, expiry in expiries.items()
    }
    terms = {"underlying": "ESM24", "expiry": date(2024, 5, 17), "option_type": "P", "strike": 4900}
    market.add("contracts", symbol="PUT", kind="futures_option", exercise="american", **terms)
    for symbol in (*expiries, "PUT"):
        market.hold(symbol, symbol, -1)
    bare = market.run()
    values = bare.by("position_values", "symbol", "symbol <> 'PUT'")
    assert {symbol: row["price"] for symbol, row in values.items()} == pytest.approx(forwards, rel=1e-12)
    assert {row["price_source"] for row in values.values()} == {"index"}
    findings = bare.rows("data_quality", "subject like '%ESM%'")
    assert sorted(row["subject"] for row in findings if row["check_name"] == "future_from_index") == ["ESM24", "MESM26"]
    assert not [row for row in findings if "unknown" in row["check_name"] or "unmatched" in row["check_name"]]
    for symbol, expiry in expiries.items():
        market.add("futures_prices", date=AS_OF, product="ES", expiry=expiry, settle=forwards[symbol])
    settled = market.run()
    assert settled.by("position_values", "symbol")["ESM24"]["price_source"] == "close"
    for column in ("nav", "total"):
        assert bare.column(column) == pytest.approx(settled.column(column), rel=1e-9)
