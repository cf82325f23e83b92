"""Volatilities that move together, and short-dated options."""

import math
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from support import references
from support.market import AS_OF, DAYS, osi
from support.results import paths, pnl


def levels(run):
    return {name: np.array(row["level"]) for name, row in run.by("volatility_scenarios", "underlying").items()}


def test_volatilities_share_the_sp500s_factor_and_stocks_a_second_one(market):
    market.stock("VIX", price=18, beta=-5, own_vol=0.035)
    for symbol, beta, own_vol in [
        ("SPX", 1, 0.001),
        ("AAA", 1, 0.011),
        ("BBB", 1, 0.011),
        ("EEM", 1, 0.006),
        ("GLD", 0, 0.01),
    ]:
        market.stock(symbol, beta=beta, own_vol=own_vol)
        market.hold("A", osi(symbol, 30, "P", 100), -1)
    run, apart = market.run(), levels(market.run(common_volatility=False))
    together = levels(run)
    # Measured on Cboe's indices, but for the first, which is assumed.
    for one, other, real in [("AAA", "BBB", 0.64), ("AAA", "SPX", 0.63), ("EEM", "SPX", 0.73), ("GLD", "SPX", 0.42)]:
        assert stats.spearmanr(together[one], together[other])[0] == pytest.approx(real, abs=0.08), (one, other)
        assert stats.spearmanr(apart[one], apart[other])[0] < real - 0.15
    assert stats.spearmanr(together["AAA"], paths(run, "AAA")["close_2"])[0] == pytest.approx(-0.47, abs=0.04)


def test_a_history_of_one_month_volatility_gives_its_size_and_its_correlations(market):
    closes = np.log([row["close"] for row in market.stock("AAA", days=len(DAYS))])
    # It rises with the price, as no stock's does by default.
    changes = 1.5 * np.diff(closes) + np.random.default_rng(3).normal(0, 0.012, len(DAYS) - 1)
    # The last months were calm, and the size must not fall with them.
    changes[-60:] /= 3
    for day, level in zip(DAYS, logs := np.cumsum([0, *changes]), strict=True):
        market.add("implied_vols", date=day, symbol="AAA", tenor="1M", delta=0.5, vol=0.3 * math.exp(level - logs[-1]))
    market.hold("A", osi("AAA", 30, "P", 100), -1)
    run = market.run()
    level = levels(run)["AAA"]
    assert level.std() == pytest.approx(math.sqrt(2) * changes.std(), rel=0.1)
    real = stats.spearmanr(changes, np.diff(closes))[0]
    assert stats.spearmanr(level, paths(run, "AAA")["close_2"])[0] == pytest.approx(real, abs=0.06)


@pytest.mark.parametrize("weekday", [DAYS[-1], DAYS[-3]], ids=["tuesday", "friday"])
def test_an_option_decays_by_two_trading_days_whatever_the_weekday(market, weekday):
    spot = next(row["close"] for row in market.stock("AAA") if row["date"] == weekday)
    expiry, strike = weekday + timedelta(7), round(spot)
    for kind, sign in (("C", 1), ("P", -1)):
        price = references.black(sign, spot, strike, 0.3, 7 / 365, 1)
        symbol = osi("AAA", (expiry - AS_OF).days, kind, strike)
        market.add("option_quotes", date=weekday, symbol=symbol, bid=price - 0.001, ask=price + 0.001)
    market.hold("PUT", symbol, 0.01)
    market.add("securities", symbol="AAA", vol_of_vol=0.01)
    run = market.run(as_of=weekday, flat_rate=0, skew_noise=0)
    (position,), spots = run.rows("position_values"), paths(run, "AAA")["close_2"]
    later = [references.black(-1, later, strike, 0.3 * math.sqrt(3 / 5), 7 / 365, 1) for later in spots[:20]]
    assert position["value"] + pnl(run, "PUT")[:20] == pytest.approx(later, abs=0.01)
    assert position["implied_vol"] == pytest.approx(0.3, abs=0.001)
    assert position["theta"] == pytest.approx(references.black(-1, spot, strike, 0.3, 6 / 365, 1) - price, abs=0.002)


@pytest.mark.parametrize("has_pivots", [False, True])
def test_volatility_shocks_keep_growing_below_a_month(market, has_pivots):
    market.stock("AAA", beta=0, own_vol=1e-5)
    walks = np.cumsum(np.random.default_rng(4).normal(0, 0.02, (9, len(DAYS))), axis=1)
    for n, (tenor, delta) in enumerate((t, d) for t in ("1M", "3M", "1Y") for d in (0.25, 0.5, 0.75)):
        for day, level in list(zip(DAYS, walks[n] - walks[n, -1], strict=True))[0 if has_pivots else -1 :]:
            market.add("implied_vols", date=day, symbol="AAA", tenor=tenor, delta=delta, vol=0.3 * math.exp(level))
    market.add("securities", symbol="AAA", vol_of_vol=0.3)
    for days in (7, 10, 35):
        market.hold(str(days), osi("AAA", days, "P", 100), 1)

    def shocks(**settings):
        run = market.run(flat_rate=0, skew_noise=0, raised_floors=False, **settings)
        return [np.log(pnl(run, days) + run.column("nav")[days]).std() for days in ("7", "10", "35")]

    # They have 3, 6 and 22 trading days left at the horizon.
    power, (week, later, month) = 0.5 if has_pivots else 0.45 - 0.1 * math.log(0.3 / 0.12), shocks()
    assert week / later == pytest.approx(2**power, rel=0.05)
    assert week / month == pytest.approx(7**power, rel=0.1)
    week, later, _ = shocks(methodology=2022)
    assert week / later == pytest.approx(1, rel=0.02)


def test_volatility_can_collapse_while_the_price_is_still_and_falls_further_from_a_height(market):
    market.stock("SPX", own_vol=0.001)
    vix = market.stock("VIX", price=18, beta=-5, own_vol=0.035)
    market.hold("A", osi("SPX", 30, "P", 100), 1)
    for row in vix[:-1]:
        row["close"] /= 1.5
    run, plain = market.run(), market.run(quiet_vol_falls=False, vol_reversion_days=0)
    level, usual = levels(run)["SPX"], levels(plain)["SPX"]
    height = 18 / np.mean([row["close"] for row in vix[-60:]])
    assert np.quantile(level, [0.05, 0.95]) == pytest.approx(np.quantile(usual, [0.05, 0.95]) * [height, 1], rel=0.08)
    is_still = abs(np.log(paths(run, "SPX")["close_2"] / 100)) < 0.015
    quiet, together = (np.mean(is_still[shocks < np.quantile(shocks, 0.02)]) for shocks in (level, usual))
    assert quiet > 1.5 * together
