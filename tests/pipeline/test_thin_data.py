"""Data that is short, gappy or second-hand must not give a lower margin than the whole data would."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from support import quantlib
from support.market import AS_OF, DAYS, RATE, osi

YEAR = math.sqrt(252)


def returns_of(rows):
    return np.diff(np.log([row["close"] for row in rows]))


def set_returns(rows, returns):
    logs = np.concatenate([[0], np.cumsum(returns)])
    for row, log in zip(rows, logs - logs[-1], strict=True):
        row["close"] = 100 * math.exp(log)


def floors(run):
    return {name: row["floor_vol"] for name, row in run.by("risk_factors", "factor").items()}


def findings(run, name):
    return [row["subject"] for row in run.rows("fallback_findings", f"check_name = '{name}'")]


@pytest.mark.parametrize("lacks", ["a recent day", "the index's recent day too", "the first years"])
def test_stocks_of_one_sector_still_move_together_outside_the_copula(market, lacks):
    index, sector = market.stock("SPX", own_vol=0.001), np.random.default_rng(3).normal(0, 0.015, 699)
    banks = [market.stock(f"BANK{name}", own_vol=0.004) for name in "AB"]
    for rows in banks:
        set_returns(rows, returns_of(rows) + sector)
        market.forget(rows[:-260] if lacks == "the first years" else rows[-3:-2])
    market.forget(index[-3:-2] * (lacks == "the index's recent day too"))
    # Of the variances in the simulated returns: the market's, the sector's and a bank's own.
    parts = np.array([1.5 * 0.009**2, 0.015**2, 1.5 * 0.004**2])
    for keeps, together in [(True, parts[:2].sum()), (False, parts[0])][: 1 if "index" in lacks else 2]:
        models = market.run(residual_correlations=keeps).by("factor_models", "factor")
        assert models["BANKA"]["treatment"] == "conditional"
        first, second, spx = (
            model["loading"]["correlation"] * np.array(model["loading"]["driver_scores"])
            for model in map(models.get, ["BANKA", "BANKB", "SPX"])
        )
        assert first @ second == pytest.approx(together / parts.sum(), abs=0.08)
        assert first @ spx == pytest.approx(math.sqrt(parts[0] / parts.sum()), abs=0.08)


def test_a_short_history_in_a_calm_market_is_raised_toward_the_long_run(market):
    index = market.stock("SPX", own_vol=0.001)
    set_returns(index, moves := returns_of(index) * np.where(np.arange(699) < 400, 2, 0.5))
    tracker, apart = market.stock("SPY", days=251, own_vol=0.002), market.stock("APART", days=251, beta=0)
    set_returns(tracker, moves[-250:] * 1.001)
    market.hold("A", "SPY", 1)
    run, ratio = market.run(short_floor_years=2), moves.var() / np.mean(moves[-250:] ** 2)
    assert floors(run)["SPY"] == pytest.approx(moves.std(), rel=0.01)
    assert floors(run)["APART"] == pytest.approx(returns_of(apart).std() * ratio**0.25, rel=0.02)
    assert findings(run, "short_floor") == ["SPY"]
    as_filed = market.run(short_floor_years=2, methodology=2022)
    assert floors(as_filed)["APART"] == pytest.approx(returns_of(apart).std())


def test_floors_that_nothing_in_the_data_bears_out_are_raised(market):
    market.stock("CALM", days=251, beta=0.5, own_vol=0.002)
    bills = returns_of(market.stock("BILLS", days=251, beta=0, own_vol=0.0002))
    weekly, stale, smoothed = (market.stock(name, own_vol=vol) for name, vol in [("W", 0.01), ("S", 0.06), ("M", 0.02)])
    market.forget([row for row in weekly if row["date"].weekday() != AS_OF.weekday()] + stale[-3:])
    real = returns_of(smoothed)
    set_returns(smoothed, np.convolve(real, np.ones(5) / 5, "same"))
    market.hold("A", "M", 1)
    run = market.run(min_returns=100, default_percentile=0)
    floor = floors(run)
    assert run.by("factor_models", "factor")["W"]["marginal"] != "default"
    assert (floor["CALM"] * YEAR, floor["W"] * YEAR) == pytest.approx((0.18, 0.6))
    assert floor["BILLS"] == pytest.approx(3 * bills.std())
    # Three days have passed unseen, and two are to come.
    assert floor["S"] >= returns_of(stale[:-3]).std() * math.sqrt(5 / 2) * (1 - 1e-9)
    assert real.std() < floor["M"] < 2 * real.std()
    assert findings(run, "smoothed_prices") == ["M"]


@pytest.mark.parametrize(("root", "multiple"), [("CL", 3), ("GC", 1)])
def test_a_future_that_was_distant_for_most_of_its_history_has_a_higher_floor(market, root, multiple):
    moves = np.random.default_rng(4).normal(0, 0.01, 600)
    for day, settle in zip(DAYS[-601:], 60 * np.exp(np.cumsum([0, *moves])), strict=True):
        market.add("futures_prices", date=day, product=root, expiry=date(2024, 3, 20), settle=settle)
    market.stock("AAA")
    market.hold("A", "CLJ24" if root == "CL" else "GCH24", 1)
    run = market.run()
    assert floors(run)[f"{root}:1"] == pytest.approx(multiple * moves.std())
    assert len(findings(run, "distant_history")) == (multiple > 1)


def test_an_option_without_a_history_of_yields_says_which_rate_shock_it_takes(market):
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    assert findings(market.run(), "no_curve_history") == []
    market.hold("A", osi("AAA", 400, "C", 100), 1)
    (found,) = market.run(default_rate_vols_bp=(13, 13, 32)).rows("data_quality", "check_name = 'no_curve_history'")
    assert "13 basis points a day" in found["message"]


def test_an_unquoted_option_far_from_the_money_is_priced_on_a_wing(market):
    market.stock("SPX", price=100, own_vol=0.001)
    market.stock("AAA")
    market.stock("BEAR", beta=-3)
    for symbol in ("SPX", "AAA", "BEAR"):
        market.add("implied_vols", date=AS_OF, symbol=symbol, tenor="1M", delta=0.5, vol=0.2)
    years, expected = 31 / 365, {}
    for root, kind, strike, wing in [
        *[("SPXW", "P", 80, 0.35), ("SPXW", "P", 97, 0), ("SPXW", "C", 120, 0)],
        *[("AAA", "P", 80, 0.15), ("AAA", "C", 120, 0.12), ("BEAR", "C", 120, 0.35)],
    ]:
        market.hold("A", symbol := osi(root, 31, kind, strike), -1)
        deviations = abs(math.log(strike / 100) - RATE * years) / (0.2 * math.sqrt(years))
        expected[symbol] = 0.2 * (1 + wing * (deviations - 1))
    values = market.run(default_wings=True).by("option_values", "symbol")
    assert {symbol: row["implied_vol"] for symbol, row in values.items()} == pytest.approx(expected, rel=1e-3)
    far = osi("SPXW", 31, "P", 80)
    price = quantlib.option_of(-1, 100, 80, expected[far], 31, RATE, 0, (), False).NPV()
    assert values[far]["price"] == pytest.approx(price, rel=0.01)


def test_prices_that_are_anothers_or_off_by_a_day_leave_an_account_incomplete(market):
    for row in market.stock("EARLY"):
        row["date"] -= timedelta(1)
    market.tables["prices"] += [row | {"symbol": name} for row in market.stock("AAA") for name in ("COPY", "MEANT")]
    coin = market.stock("COIN")
    market.tables["prices"] += [
        row | {"date": row["date"] + timedelta(1)} for row in coin if row["date"].weekday() == 4
    ]
    market.tables["prices"] += [row | {"symbol": "NDX"} for row in market.stock("SPX")]
    for symbol in ("EARLY", "COPY", "MEANT", "COIN", "NQM24"):
        market.hold(symbol, symbol, 1)
    problems = market.run(meant_as_written=["MEANT"]).by("held_contracts", "symbol", "problem is not null")
    assert set(problems) == {"EARLY", "COPY", "NQM24"}
    assert "off by a day" in problems["EARLY"]["problem"]
    assert "the very same closes as AAA" in problems["COPY"]["problem"]


def test_a_fund_takes_the_event_the_direction_and_the_size_of_what_it_follows(market):
    market.stock("SPX", own_vol=0.001)
    stock = market.stock("AAA", own_vol=0.03)
    set_returns(market.stock("TWICE"), 2 * returns_of(stock))
    for symbol, days in [("BEAR", 5), ("PEER", 700), ("BONDBEAR", 5)]:
        market.stock(symbol, days=days)
    market.add("securities", symbol="PEER", follows="AAA")
    market.add("securities", symbol="BONDBEAR", kind="etf", leverage=-3, follows="TLT")
    market.add("securities", symbol="TWICE", kind="etf", leverage=2, follows="AAA")
    market.add("securities", symbol="BEAR", kind="etf", leverage=-3, follows="AAA")
    market.add("events", date=AS_OF, symbol="AAA", kind="earnings", timing="after_close", move=0.1)
    run = market.run()
    sizes = {name: row["jumps"][0]["size"] for name, row in run.by("event_jumps", "factor").items()}
    assert sizes == pytest.approx({"AAA": sizes["AAA"], "TWICE": 2 * sizes["AAA"], "BEAR": -3 * sizes["AAA"]})
    bear = run.by("risk_factors", "factor")["BEAR"]
    assert (bear["correlation"], run.by("risk_factors", "factor")["BONDBEAR"]["correlation"]) == (-0.5, 0.5)
    assert bear["floor_vol"] >= 3 * returns_of(stock).std() * (1 - 1e-9)


def test_a_doubt_about_an_index_concerns_whoever_holds_its_future(market):
    market.stock("SPX", days=251)
    market.hold("A", "ESM24", 1)
    (found,) = market.run().rows("data_quality", "check_name = 'short_floor'")
    assert (found["subject"], found["is_held"]) == ("SPX", True)


@pytest.mark.parametrize(("whole", "gappy"), [("VTI", "BND"), ("VIX", "SPY")])
def test_one_missing_close_costs_no_floor_whatever_else_is_aligned(market, whole, gappy):
    market.stock(whole)
    market.forget(market.stock(gappy, beta=0.2, own_vol=0.002)[-3:-2])
    assert floors(market.run(short_floor_years=0))[gappy] * YEAR < 0.06
