"""The 2017 and 2020 presets, and the alerts on fitted parameters."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from support.market import AS_OF, DAYS, osi
from support.results import paths, pnl
from tailhouse.ingest.settings import Settings
from tailhouse.udfs.futures.schwartz_smith import ContractReturns, fit_schwartz_smith

MONTH_END = DAYS.index(date(2024, 2, 29))


def returns_of(rows):
    return np.diff(np.log([row["close"] for row in rows]))


def test_a_users_setting_overrides_the_preset():
    settings = Settings(methodology=2017, charges_liquidation=True)
    assert (settings.shock_law, settings.charges_liquidation, Settings().shock_law) == ("student_t", True, "nrig")


def test_2017_is_fitted_to_month_end_scaled_by_the_index_and_charges_no_liquidation(market):
    spx, stock = market.stock("SPX", days=len(DAYS)), market.stock("AAA", days=len(DAYS))
    for n, row in enumerate(spx[:200]):
        row["close"] *= 1 + 0.05 * (n % 2)
    for symbol in ("AAA", "YOUNG"):
        market.hold(symbol, symbol, 100)
    market.stock("YOUNG", days=400, own_vol=0.001)
    run = market.run(methodology=2017)
    window = slice(MONTH_END - 504, MONTH_END)
    scale = returns_of(spx).std() / returns_of(spx)[window].std()
    factors = run.by("risk_factors", "factor")
    own = factors["AAA"]
    assert (scale > 1.3, own["gamma"]) == (True, 0)
    assert own["floor_vol"] == pytest.approx(scale * max(returns_of(stock)[window].std(), own["forecast_vol"]))
    prices = paths(run, "AAA")
    first, second = np.log(prices["close_1"] / 100), np.log(prices["close_2"] / prices["close_1"])
    assert np.sort(first) == pytest.approx(np.sort(second))
    law = stats.t(own["shape"], scale=own["floor_vol"] * math.sqrt(1 - 2 / own["shape"]))
    assert stats.kstest(first, law.cdf).pvalue > 0.01
    scores = run.by("copula_scores", "factor")["AAA"]["scores"]
    assert stats.spearmanr(scores[::-1], returns_of(stock)[window][-500:])[0] == pytest.approx(1)
    young = factors["YOUNG"]
    assert (young["treatment"], young["correlation"]) == ("default", 0)
    assert young["floor_vol"] == pytest.approx(own["floor_vol"])
    assert set(run.column("liquidation_cost").values()) == {0}

    stock[-3]["close"] *= 1.2
    assert market.run(methodology=2017).by("risk_factors", "factor")["AAA"]["omega"] == own["omega"]


def test_2020_gives_sp500_options_pivots_and_vix_futures_a_skewed_series_with_vixs_floor(market):
    random = np.random.default_rng(7)
    for symbol in ("SPX", "SPY"):
        market.stock(symbol)
        market.hold(symbol, osi(symbol, 30, "P", 95), -1)
    vix = market.stock("VIX", price=15, beta=-5)
    for tenor in ("1M", "3M", "1Y"):
        for delta in (0.25, 0.5, 0.75):
            for day, move in zip(DAYS[-520:], random.normal(0, 0.02, 520), strict=True):
                market.add("implied_vols", date=day, symbol="SPX", tenor=tenor, delta=delta, vol=0.2 * math.exp(move))
    for row in vix:
        market.add(
            "futures_prices", date=row["date"], product="VX", expiry=date(2024, 4, 17), settle=row["close"] ** 0.5
        )
    market.hold("FUTURE", "VXJ24", -1)
    run = market.run(methodology=2020)
    models = {row["underlying"]: (row["price_model"], row["volatility_model"]) for row in run.rows("underlying_models")}
    assert models == {"SPX": ("security", "pivots"), "SPY": ("security", "pivots"), "VXJ24": ("synthetic", None)}
    future = run.by("factor_models", "factor")["VX:1"]
    assert future["floor_variance"] == pytest.approx(returns_of(vix).var() / 4)
    assert future["skew"] != 0
    assert {row["volatility_model"] for row in market.run().rows("underlying_models")} == {"sp500", None}


def test_the_earlier_variance_future_moves_with_squared_returns_and_its_level(market):
    market.stock("SPX")
    market.stock("VIX", price=20, beta=-5)
    terms = {"underlying": "SPX", "expiry": date(2025, 3, 21), "start": AS_OF, "multiplier": 1}
    market.add("contracts", symbol="VAR", kind="variance_future", **terms)
    market.hold("A", "VAR", 1)
    still, moving = (market.run(methodology=2020, long_variance_vol=vol, variance_reversion=100) for vol in (0, 0.6))
    index = paths(still, "SPX")
    squares = np.log(index["close_1"] / 100) ** 2 + np.log(index["close_2"] / index["close_1"]) ** 2
    assert np.corrcoef(pnl(still, "A"), squares)[0, 1] > 0.95
    shock = pnl(moving, "A") - pnl(still, "A")
    assert shock.std() == pytest.approx(still.rows("position_values")[0]["price"] * 0.6 * math.sqrt(2 / 252), rel=0.05)
    assert abs(np.corrcoef(shock, np.log(index["close_2"]))[0, 1]) < 0.03


def schwartz_smith_curve(days, seasonality):
    """Log prices by day and contract, with kappa 1.5, volatilities 30% and 15%, and a correlation of 0.3."""
    random = np.random.default_rng(8)
    steps = random.multivariate_normal([0, 0], [[0.09, 0.0135], [0.0135, 0.0225]], len(days)) / math.sqrt(252)
    short, long, curve = 0.0, 4.0, {}
    expiries = [date(year, month, 20) for year in range(2021, 2027) for month in (2, 5, 8, 11)]
    for day, step in zip(days, steps, strict=True):
        short, long = short * math.exp(-1.5 / 252) + step[0], long + step[1]
        for expiry in [expiry for expiry in expiries if expiry >= day][:6]:
            season = seasonality * math.cos(expiry.month / 2) + random.normal(0, 2e-4)
            curve[day, expiry] = math.exp(-1.5 * (expiry - day).days / 365) * short + long + season
    return curve


@pytest.mark.parametrize("seasonality", [0, 0.2])
def test_schwartz_smith_recovers_known_parameters(seasonality):
    curve = schwartz_smith_curve(DAYS, seasonality)
    rows = [
        (n, (expiry - day).days / 365, level - curve[DAYS[n - 1], expiry])
        for (day, expiry), level in curve.items()
        if (DAYS[(n := DAYS.index(day)) - 1], expiry) in curve and n
    ]
    fit = fit_schwartz_smith(ContractReturns(*(np.array(column) for column in zip(*rows, strict=True))))
    steps = np.array([fit.steps.short_term, fit.steps.long_term])
    assert fit.speed == pytest.approx(1.5, rel=0.02)
    assert steps.std(axis=1) * math.sqrt(252) == pytest.approx([0.3, 0.15], rel=0.06)
    assert np.corrcoef(steps)[0, 1] == pytest.approx(0.3, abs=0.07)


def test_under_2017_a_far_energy_future_keeps_less_of_the_short_term_factor(market):
    market.stock("AAA")
    for (day, expiry), level in schwartz_smith_curve(DAYS, 0).items():
        market.add("futures_prices", date=day, product="CL", expiry=expiry, settle=math.exp(level))
    held = {"CLM24": date(2024, 5, 20), "CLU25": date(2025, 8, 20)}
    for symbol in held:
        market.hold("A", symbol, 1)
    run = market.run(methodology=2017)
    assert {row["price_model"] for row in run.rows("underlying_models")} == {"schwartz_smith"}
    for symbol, expiry in held.items():
        weight = math.exp(-1.5 * (expiry - AS_OF) / timedelta(365))
        expected = math.sqrt(2 / 252 * (0.09 * weight**2 + 0.027 * weight + 0.0225))
        assert np.log(paths(run, symbol)["close_2"]).std() == pytest.approx(expected, rel=0.12)


def test_alerts_name_bounds_poor_fits_floors_and_controls(market):
    market.stock("HELD")
    market.add("parameter_controls", factor="HELD", parameter="shape", maximum=0.2)
    market.add("parameter_controls", factor="CALMED", parameter="shape", maximum=1000)
    noise = np.random.default_rng(9).normal(0, 0.01, 700)
    scales = {"CALMED": np.linspace(4, 1, 700), "WEEKLY": np.where(np.arange(700) % 5, 1, 5)}
    for symbol, scale in scales.items():
        for row, level in zip(market.stock(symbol), np.cumsum(noise * scale), strict=True):
            row["close"] = 100 * math.exp(level)
    alerts = {(row["factor"], row["alert"]) for row in market.run().rows("parameter_alerts")}
    assert alerts >= {
        ("HELD", "control_binds"),
        ("CALMED", "floor_binds"),
        ("WEEKLY", "poor_fit"),
        ("WEEKLY", "on_a_bound"),
    }
    assert not alerts & {("CALMED", "control_binds"), ("CALMED", "poor_fit")}
