"""Stratified draws have the copula's own law and less noise along the market, and a shortfall's error is as stated."""

import numpy as np
import pytest
from scipy import special, stats

from tailhouse.udfs.charges.standard_error import standard_error
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.copula.strata import Strata
from tailhouse.udfs.valuation.cases import worst_first

NONE, MARKET = np.empty(0), np.array([0.6, 0.8, 0, 0])
STRATA = Strata(MARKET, np.array([0.48, 0.64, 0.6, 0]), np.array([-0.8, -0.6, 0, 0]))


def normal(scores, simulation):
    return draws.factor_normal(Loading("ANY", np.array(scores, float), 1.0), simulation)


def chances(scores, simulation):
    return special.expit(draws.log_odds(normal(scores, simulation), simulation))


@pytest.mark.parametrize("strata", [STRATA, Strata(NONE, MARKET, NONE), Strata(MARKET, MARKET, NONE)])
def test_the_market_takes_one_value_from_each_stratum_and_all_its_tenths_meet_on_the_two_days(strata):
    simulation = Simulation(3, 5003, 4, strata)
    first = chances(MARKET, simulation)
    second = draws.second_day(first, simulation)
    assert np.array_equal(np.sort(np.floor(first * 5003)), np.arange(5003))
    assert np.array_equal(np.sort(second), np.sort(first))
    # By chance alone the counts would deviate by 7.
    assert np.histogram2d(first, second, 10)[0].std() < 2.5


@pytest.mark.parametrize("strata", [STRATA, Strata(NONE, NONE, NONE)])
def test_the_normals_are_standard_and_independent_of_each_other_of_the_mixing_and_of_day_two(strata):
    simulation = Simulation(4, 20_000, 4, strata)
    chi2 = 4 / draws.stratified_draws(simulation)[1] ** 2
    rows = np.array([*(normal(unit, simulation) for unit in np.eye(4)), stats.norm.ppf(stats.chi2.cdf(chi2, 4))])
    assert min(stats.kstest(row, "norm").pvalue for row in rows) > 0.01
    both = np.vstack([rows, [draws.second_day(row, simulation) for row in rows]])
    for values in (both, np.abs(both)):
        assert np.corrcoef(values) == pytest.approx(np.eye(10), abs=0.025)


def test_a_seed_gives_the_draws_that_stored_runs_have():
    """What-if adds new scenarios to stored ones, so a release of SciPy that scrambled otherwise must not pass."""
    assert chances(MARKET, Simulation(1, 1000, 4, STRATA))[:3] == pytest.approx(
        [0.092057, 0.608112, 0.885835], abs=1e-6
    )


def test_the_stated_error_covers_the_scatter_which_halves_for_the_market():
    books, count, found = {"market": MARKET, "stocks": [0.48, 0.64, 0.6, 0], "hedged": [0, 0, 0, 1]}, 2000, []
    for seed in range(200):
        for strata in (None, STRATA):
            simulation = Simulation(seed, count, 4, strata)
            for scores in books.values():
                first = draws.log_odds(normal(scores, simulation), simulation)
                pnl = first + draws.second_day(first, simulation)
                tail = np.argsort(pnl)[:100]
                found.append((-pnl[tail].mean(), standard_error(pnl, tail, simulation)))
    (plain, stratified), (_, errors) = np.reshape(found, (200, 2, 3, 2)).transpose(3, 1, 2, 0)
    # The sum of two logistic variables lies below x with this chance.
    grid = np.linspace(-60, -1, 600_000)
    below = np.exp(grid) * (np.expm1(grid) - grid) / np.expm1(grid) ** 2
    truth = -np.trapezoid(grid[below < 0.05], below[below < 0.05]) / 0.05
    scatter, stated = stratified.std(axis=1), np.sqrt((errors**2).mean(axis=1))
    assert np.all(np.abs(stratified.mean(axis=1) - truth) < 3 * scatter / np.sqrt(200))
    assert scatter[0] < plain[0].std() / 3
    assert np.all(stated > 0.9 * scatter)
    assert np.all(stated < [2, 2, 1.1] * scatter)


@pytest.mark.parametrize("law", ["normal", "t4", "bounded", "two days"])
def test_under_plain_sampling_the_stated_error_is_the_scatter(law):
    """Over two days of heavy tails, an error that took the scenarios as independent would be a quarter too low."""
    laws, found = {"normal": stats.norm(), "t4": stats.t(4), "bounded": stats.beta(2, 2), "two days": stats.t(4)}, []
    simulation = Simulation(1, 10_000, 1)
    for first in laws[law].rvs((600, 10_000), random_state=np.random.default_rng(0)):
        pnl = first + draws.second_day(first, simulation) if law == "two days" else first
        tail = worst_first(pnl, 100)
        found.append((-pnl[tail].mean(), standard_error(pnl, tail, simulation)))
    shortfalls, errors = np.transpose(found)
    assert errors.mean() == pytest.approx(shortfalls.std(), rel=0.1)


@pytest.mark.parametrize("strata", [None, STRATA])
def test_a_profit_that_never_varies_has_no_error(strata):
    assert standard_error(np.full(500, 3.0), np.arange(5), Simulation(1, 500, 4, strata)) == 0
