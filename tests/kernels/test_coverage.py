"""The backtest's statistics, on simulated series with a known answer."""

import numpy as np
import pytest
from scipy import stats

from tailhouse.udfs.backtest import coverage, procyclicality

DAYS, SERIES = 2500, 400


def rejected(p_values):
    return np.mean(np.array(list(p_values)) < 0.05)


def test_kupiec_has_its_size_and_power_and_one_side():
    def at(rate):
        return rejected(coverage.kupiec(row, 0.01) for row in np.random.default_rng(0).random((2000, DAYS)) < rate)

    assert (at(0.005), at(0.01)) == (0, pytest.approx(0.05, abs=0.015))
    assert at(0.02) > 0.98
    # Kupiec's own table: at 1% and 255 days, a two-sided 5% test rejects from 7 exceedances.
    assert [coverage.kupiec(np.arange(255) < hits, 0.01) < 0.025 for hits in (6, 7)] == [False, True]


def test_christoffersen_finds_clusters_and_not_independence():
    draws = np.random.default_rng(1).random((1000, DAYS))
    # The chi-square law needs a few pairs of exceedances, so its size is checked at a rate of 10%.
    assert rejected(map(coverage.christoffersen, draws < 0.1)) == pytest.approx(0.05, abs=0.02)
    rare = draws < 0.01
    assert rejected(map(coverage.christoffersen, rare)) < 0.05
    assert rejected(map(coverage.christoffersen, rare | np.roll(draws < 0.003, 1, axis=1))) > 0.95


@pytest.mark.parametrize("law", [stats.norm(), stats.t(4)])
def test_acerbi_szekely_has_its_size_and_finds_a_shortfall_that_is_too_low(law):
    var, es = (np.full(500, value) for value in (law.ppf(0.99), law.expect(lb=law.ppf(0.99), conditional=True)))
    losses = law.rvs((SERIES, 500), random_state=np.random.default_rng(2))
    right = np.array([coverage.acerbi_szekely(row, var, es, 0.01) for row in losses])
    assert (right[:, 0].mean(), rejected(right[:, 1])) == (pytest.approx(0, abs=0.07), pytest.approx(0.05, abs=0.03))
    assert rejected(coverage.acerbi_szekely(1.5 * row, var, es, 0.01)[1] for row in losses[:50]) > 0.9


def test_the_traffic_light_has_basels_zones():
    lights = [coverage.traffic_light(np.arange(250) < hits, 0.01) for hits in (4, 5, 9, 10)]
    assert lights == ["green", "yellow", "yellow", "red"]


def test_rises_count_business_days_not_rows():
    days, margins = np.array([0, 1, 2, 10, 11]), np.array([4.0, 2.0, 3.0, 9.0, 8.0])
    assert [procyclicality.largest_rise(days, margins, within) for within in (2, 8, 30)] == [0.5, 2, 3.5]
    assert procyclicality.peak_to_trough(margins) == 4.5
