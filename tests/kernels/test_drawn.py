"""Scenarios that are drawn together, or read back from a build's scratch file, are those drawn one by one."""

from dataclasses import astuple, replace

import numpy as np

from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals.garch import Garch
from tailhouse.udfs.scenarios.pivots import pivot_ratios
from tailhouse.udfs.scenarios.prices import PriceModel, price_scenarios
from tailhouse.udfs.scenarios.returns import Marginal
from tailhouse.udfs.valuation import drawn
from tailhouse.udfs.valuation.keeping import keeping

SIMULATION, GARCH = Simulation(seed=2, scenarios=501, copula_days=7), Garch(1e-5, 0.02, 0.2, 0.8)
SCORES = np.random.default_rng(0).normal(size=(9, 7))
LOADINGS = [Loading(str(n), row / np.linalg.norm(row), 1.0) for n, row in enumerate(SCORES)]


def test_nine_pivots_drawn_together_are_each_as_it_is_alone(tmp_path):
    pivots = [Marginal(loading, GARCH, 5.0, 4e-4, 0.0, is_student=True, has_quiet_falls=True) for loading in LOADINGS]
    with keeping(tmp_path):
        for options in (1, 9, 9):
            ratios = drawn.drawn_ratios(pivots, options, SIMULATION)
            assert all(np.array_equal(ratios(n), pivot_ratios(pivot, SIMULATION)) for n, pivot in enumerate(pivots))


def test_prices_are_drawn_once_for_each_model_and_seed(tmp_path, monkeypatch):
    model = PriceModel(LOADINGS[0], GARCH, 1.0, 1e-4, 4e-4, 0.3, 50.0, np.zeros(2))
    asked = [(model, SIMULATION), (replace(model, spot=51.0), SIMULATION), (model, replace(SIMULATION, seed=3))]
    calls, simulate = [], drawn.simulate_prices
    monkeypatch.setattr(drawn, "simulate_prices", lambda *arguments: calls.append(1) or simulate(*arguments))
    with keeping(tmp_path):
        for arguments in asked * 2:
            assert np.array_equal(astuple(drawn.drawn_prices(*arguments)[1]), astuple(price_scenarios(*arguments)))
    assert len(calls) == 3
