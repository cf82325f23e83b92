"""Statements of OCC's filings that no test of a single model would check. docs/filings.md lists them all."""

import math

import numpy as np
import pytest

from support import references
from support.market import AS_OF, DAYS, osi
from support.scenarios import DEFAULTS, FIRST
from tailhouse.udfs.copula.draws import Simulation, factor_normal
from tailhouse.udfs.scenarios.volatility import AtmCurve, SurfaceShocks, VolatilityModel


def test_defaults_come_from_optionable_stocks_and_positive_correlations_with_rut(market):
    for symbol in ("RUT", "SPX"):
        market.stock(symbol, own_vol=0.004)
    betas = {"AAA": 3, "BBB": 4, "CCC": 5, "AGAINST": -4}
    for symbol, beta in betas.items():
        market.stock(symbol, beta=beta, own_vol=0.04)
        market.add("option_quotes", date=AS_OF, symbol=osi(symbol, 30, "C", 100), bid=0, ask=0)
    market.stock("UNQUOTED", beta=0.5, own_vol=0.2)
    # They have 179 and 180 returns.
    market.stock("NEW", days=180)
    market.stock("FITTED", days=181)
    run = market.run(min_stocks=3)
    factors, scores = run.by("factor_models", "factor"), run.by("copula_scores", "factor")
    variances = [max(factors[symbol]["forecast_variance"], factors[symbol]["floor_variance"]) for symbol in betas]
    correlations = [np.corrcoef(scores[name]["scores"], scores["RUT"]["scores"])[0, 1] for name in (*betas, "UNQUOTED")]
    new = factors["NEW"]
    assert (new["driver"], new["marginal"], factors["FITTED"]["marginal"]) == ("RUT", "default", "garch")
    assert new["floor_variance"] == pytest.approx(np.quantile(variances, 0.9))
    assert new["correlation"] == pytest.approx(np.median([one for one in correlations if one > 0]))


def test_2017_scales_a_fund_by_its_own_index_and_leaves_pivots_and_the_curve_daily(market):
    scales, month_end = {}, next(n for n, day in enumerate(DAYS) if day.replace(day=1) == AS_OF.replace(day=1)) - 1
    for symbol, swing in (("SPX", 0.03), ("NDX", 0.08)):
        rows = market.stock(symbol, days=len(DAYS))
        for n, row in enumerate(rows[:200]):
            row["close"] *= 1 + swing * (n % 2)
        returns = np.diff(np.log([row["close"] for row in rows]))
        scales[symbol] = returns.std() / returns[month_end - 504 : month_end].std()
    for symbol in ("QQQ", "AAA"):
        market.stock(symbol)
    for day, move in zip(DAYS[-500:], np.random.default_rng(1).normal(0, 0.02, 500), strict=True):
        market.add("implied_vols", date=day, symbol="AAA", tenor="1M", delta=0.5, vol=0.2 * math.exp(move))
    run = market.run(methodology=2017)
    factors, ages = run.by("factor_models", "factor"), run.by("factors", "factor")
    assert (factors["QQQ"]["scale"], factors["AAA"]["scale"]) == pytest.approx((scales["NDX"], scales["SPX"]))
    days_old = [ages[name]["first_age"] for name in ("AAA", "AAA:1M:0.5", "UST:LEVEL")]
    assert days_old == [len(DAYS) - 1 - month_end, 0, 0]


def test_implied_volatility_has_no_floor(market):
    market.stock("AAA")
    calming = np.random.default_rng(1).normal(0, np.linspace(0.08, 0.01, 600))
    for day, level in zip(DAYS[-600:], np.cumsum(calming), strict=True):
        market.add("implied_vols", date=day, symbol="AAA", tenor="1M", delta=0.5, vol=0.2 * math.exp(level))
    pivot = market.run().by("factor_models", "factor")["AAA:1M:0.5"]
    assert max(pivot["forecast_variance"], pivot["floor_variance"]) < calming.var() / 4


def test_residuals_are_returns_less_their_mean_over_their_volatility(market):
    returns = np.diff(np.log([row["close"] for row in market.stock("AAA")]))
    (fit,) = market.run().rows("marginals")
    centred = returns - returns.mean()
    variances = references.garch_variances(centred, fit["omega"], fit["alpha"], fit["gamma"], fit["beta"])
    assert fit["residuals"] == pytest.approx((centred / np.sqrt(variances[:-1]))[-505:])


def test_term_residuals_are_correlated_and_interpolated_between_the_key_tenors():
    simulation = Simulation(seed=5, scenarios=10_000, copula_days=2)
    model = VolatilityModel("FIRST:ATM", FIRST, -0.8, 0.0, AtmCurve(np.ones(1), np.array([0.12**2])))
    shocks = SurfaceShocks(model, factor_normal(FIRST, simulation), 0.0, simulation, DEFAULTS)
    quarter, half, between, one, two, three = (np.log(shocks.atm_ratio(years)) for years in (0.25, 0.5, 0.75, 1, 2, 3))
    assert np.corrcoef([quarter, half, one, two])[0, 1:] == pytest.approx(np.sqrt([1 / 2, 1 / 4, 1 / 8]), abs=0.06)
    assert np.std(0.75 * between - (0.5 * half + one) / 2) < 0.05 * between.std()
    assert np.std(three - two) < 0.1 * two.std()
