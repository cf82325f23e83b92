"""Shocks to the Treasury curve, which every discount factor and forward shares."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.market.nelson_siegel import loadings
from tailhouse.udfs.reductions import weighted_sum
from tailhouse.udfs.scenarios.returns import Marginal, daily_returns


@dataclass
class CurveModel:
    """Level, slope and curvature: today's values, and the laws of their differences. `noise` is a bond's own, daily."""

    factors: Floats
    marginals: list[Marginal]
    decay: float
    noise: float


@dataclass
class CurveShocks:
    """`moves` has the changes in level, slope and curvature, drawn or given, with a column for each scenario."""

    model: CurveModel
    moves: FloatRows

    def shift(self, years: float) -> Floats:
        """The change in the zero rate to that tenor."""
        return weighted_sum(loadings(np.array([years]), self.model.decay)[:, 0].copy(), self.moves)


def daily_curve_shocks(model: CurveModel, simulation: Simulation) -> list[CurveShocks]:
    by_day = np.stack([daily_returns(factor, simulation) for factor in model.marginals], axis=1)
    return [CurveShocks(model, moves) for moves in by_day]


def curve_shocks(model: CurveModel, simulation: Simulation) -> CurveShocks:
    return CurveShocks(model, np.array([daily_returns(factor, simulation).sum(axis=0) for factor in model.marginals]))


@dataclass
class CurveScenarios:
    """Two days' change in the zero rate at three tenors."""

    three_months: Floats
    two_years: Floats
    ten_years: Floats


def curve_scenarios(model: CurveModel, simulation: Simulation) -> CurveScenarios:
    return CurveScenarios(*map(curve_shocks(model, simulation).shift, (0.25, 2.0, 10.0)))
