"""Shocks to an implied volatility surface: the S&P 500 model, whose shape other underlyings borrow.

The level shock x and the term residual u move forward variance: xi'(t) = xi(t) exp(2 x g(t) + 2 u(t)).
Total variance therefore rises with tenor in every scenario, however large the shock.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tailhouse.udfs.arrays import Columns, FloatRows, Floats
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.copula import draws
from tailhouse.udfs.copula.draws import Loading, Opening, Simulation
from tailhouse.udfs.elementary import exp
from tailhouse.udfs.marginals import skewed_t
from tailhouse.udfs.pricing.expiry import BUSINESS_DAYS_A_YEAR, DAYS_A_YEAR
from tailhouse.udfs.reductions import weighted_sum, weighted_sums
from tailhouse.udfs.surface.clock import Clock

MONTH = 30 / DAYS_A_YEAR
_BOTH_DAYS = np.ones(2)
_KEY_TENORS = np.array([0.25, 0.5, 1.0, 2.0])
_RESIDUAL_CORRELATION = np.sqrt(np.minimum.outer(_KEY_TENORS, _KEY_TENORS) / np.maximum.outer(_KEY_TENORS, _KEY_TENORS))


@dataclass
class VolatilitySettings:
    vol_shock_degrees: float
    vol_shock_skew: float
    vol_shock_limit: float
    vol_decay: float
    vol_decay_slope: float
    vol_decay_anchor: float
    min_vol_decay: float
    max_vol_decay: float
    vol_decay_flat_days: float
    term_residuals: Floats
    term_residual_degrees: float
    skew_response: float
    skew_noise: float
    skew_moneyness_limit: float
    min_smile_share: float
    min_pivot_vol: float
    short_vol_days: float = 30.0
    pivot_short_decay: float = 0.0
    quiet_vol_falls: bool = False


@dataclass
class AtmCurve(Columns):
    """At-the-money total variance, which never falls: linear between points, at constant volatility beyond."""

    years: Floats
    total_variance: Floats

    def vol(self, years: Floats) -> Floats:
        inside = np.clip(years, self.years[0], self.years[-1])
        return np.sqrt(np.interp(inside, self.years, self.total_variance) / inside)


@dataclass
class Link:
    factor: str
    correlation: float


@dataclass
class Common:
    """The S&P factor follows `anchor` at `anchor_correlation`. What a volatility's own return leaves unexplained has
    `correlation` with it, and a `stock_share` of the variance that is still left is shared by all stocks.
    """

    anchor: Loading
    anchor_correlation: float
    correlation: float
    stock_share: float


@dataclass
class VolatilityModel:
    """The factor follows `anchor` at `correlation`: VIX at 1, or else an underlying.

    A volatility future's own volatility follows the S&P factor instead, which is then the link between them.
    A fall is `fall_scale` times as large, since a volatility that is above its recent mean has further to go.
    """

    factor: str
    anchor: Loading
    correlation: float
    vol_of_vol: float
    atm_curve: AtmCurve
    link: Link | None = None
    common: Common | None = None
    fall_scale: float = 1.0
    clock: Clock = field(default_factory=Clock)


@dataclass
class VolatilityScenarios:
    """The level shock x, the one-month at-the-money volatility that it gives, and the skew shock s."""

    level: Floats
    atm_vol: Floats
    skew: Floats


class SurfaceShocks:
    """One volatility factor's shocks, `elapsed` years from today. `day_shares` is how much of each day counts.

    A part of a day is the night before its `opening`.
    """

    def __init__(
        self,
        model: VolatilityModel,
        anchor_normal: Floats,
        elapsed: float,
        simulation: Simulation,
        settings: VolatilitySettings,
        day_shares: Floats = _BOTH_DAYS,
        opening: Opening | None = None,
    ) -> None:
        self.model, self.elapsed, self.simulation, self.settings = model, elapsed, simulation, settings
        self.clock, normal = model.clock, _factor_normal(model, anchor_normal, simulation)
        first = second = _unit_shocks(normal, simulation, settings)
        if opening and (is_night := (day_shares > 0) & (day_shares < 1)).any():
            night, share = draws.opening_normal(normal, opening, simulation)
            night, day_shares = _unit_shocks(night, simulation, settings), np.where(is_night, share, day_shares)
            first, second = (night if part else first for part in is_night)
        self._day_shares = day_shares
        both = weighted_sum(np.sqrt(day_shares), np.array([first, draws.second_day(second, simulation)]))
        level = model.vol_of_vol / math.sqrt(BUSINESS_DAYS_A_YEAR) * np.where(both < 0, model.fall_scale * both, both)
        self.level = np.clip(level, -settings.vol_shock_limit, settings.vol_shock_limit)

        self.atm_vol = float(model.atm_curve.vol(np.array([MONTH]))[0])
        decay = settings.vol_decay - settings.vol_decay_slope * math.log(self.atm_vol / settings.vol_decay_anchor)
        self.decay = min(max(decay, settings.min_vol_decay), settings.max_vol_decay)
        # Forward variance is shocked in pieces: one to the end of the flat part, then each a fifth longer.
        self._ends = np.concatenate([[0.0], settings.vol_decay_flat_days / DAYS_A_YEAR * 1.2 ** np.arange(32)])
        self._multipliers, self._known = np.empty((len(self._ends) - 1, simulation.scenarios)), 0

    def tenor_weight(self, years: Floats | float) -> Floats:
        """(t / 30 days)^-a, flat at the short end. It is the mean of g from now to t."""
        weight: Floats = (np.maximum(years, self._ends[1]) / MONTH) ** -self.decay
        return weight

    def atm_ratio(self, years: float, trading_years: float | None = None) -> Floats:
        """k = ATM' / ATM for an expiry that has `years` left at the horizon. It is 1 where nothing is shocked.

        The pieces follow today's curve, which is by the calendar. Inside the first, `trading_years` counts.
        """
        ends = np.minimum(self._ends, years)
        ends[-1] = years
        pieces = np.diff(np.maximum.accumulate(self.model.atm_curve.vol(ends + self.elapsed) ** 2 * ends))
        ratio = self._mean_ratio(pieces / pieces.sum())
        years = trading_years or years
        if max(years, self.settings.short_vol_days / DAYS_A_YEAR) >= self._ends[1]:
            return ratio
        ends, multipliers = self._first_piece
        sooner, whole = (weighted_sum(np.diff(np.minimum(ends, end)) / end, multipliers) for end in (years, ends[-1]))
        return ratio * np.sqrt(sooner / whole)

    @cached_property
    def _first_piece(self) -> tuple[Floats, Floats]:
        """Inside the first piece the shock goes on growing, down to `short_vol_days`. That only moves the piece's
        variance toward its start, so no later expiry changes. Returns the ends of its parts, and xi' / xi of each.
        """
        ends = np.geomspace(self.settings.short_vol_days / DAYS_A_YEAR, self._ends[1], 25)
        weights = np.diff(ends * (ends / MONTH) ** -self.decay, prepend=0) / np.diff(ends, prepend=0)
        return np.append(0.0, ends), np.exp(2 * np.outer(weights, self.level))

    def one_month_vols(self) -> Floats:
        """At the money at the horizon. The events that have passed have left it, and any that now fall within a month
        have joined.
        """
        diffusion = (1 - self.clock.event_share(MONTH, self.atm_vol)) * self.atm_vol**2
        events = self.clock.event_variance(self.elapsed, self.elapsed + MONTH) / MONTH
        return math.sqrt(diffusion + events) * self.month_ratio

    @cached_property
    def month_ratio(self) -> Floats:
        return self.atm_ratio(MONTH)

    def forward_ratio(self, start: float, end: float) -> Floats:
        """The change in volatility between two times after the horizon, if forward variance is flat there."""
        ends = np.clip(self._ends, start, end)
        ends[-1] = end
        return self._mean_ratio(np.diff(ends) / (end - start))

    @cached_property
    def skew(self) -> Floats:
        """s = response * (change of one-month ATM) + noise * own normal."""
        noise = self.settings.skew_noise * self.simulation.normal("skew", self.model.factor)
        return self.settings.skew_response * self.atm_vol * (self.month_ratio - 1) + noise

    def _mean_ratio(self, shares: Floats) -> Floats:
        """The root of the mean of xi' / xi over the pieces. Each piece's is worked out when it is first needed."""
        needed = int(shares.nonzero()[0].max(initial=-1)) + 1
        if needed > self._known:
            weights, shocks = self._exponents
            _fill_exponentials(self._multipliers[self._known : needed], weights[self._known : needed], shocks)
            self._known = needed
        return np.sqrt(weighted_sum(shares[:needed], self._multipliers[:needed]))

    @cached_property
    def _exponents(self) -> tuple[Floats, Floats]:
        """ln(xi' / xi) is the product of these: one row of weights for each piece, and the shocks."""
        integrals = np.column_stack([self._ends * self.tenor_weight(self._ends), _residual_integrals(self._ends)])
        weights = np.diff(integrals, axis=0) / np.diff(self._ends)[:, None]
        shocks = np.vstack([self.level, self._term_residuals()])
        # A t4 residual has no bound of its own, and its exponential no mean.
        limit = self.settings.vol_shock_limit
        return 2 * weights, np.clip(shocks, -limit, limit, out=shocks)

    def _term_residuals(self) -> Floats:
        """Two days' ATM residuals at the key tenors: multivariate t, with correlation sqrt(shorter / longer)."""
        random, degrees = self.simulation.generator("term", self.model.factor), self.settings.term_residual_degrees
        normals = random.standard_normal((len(_KEY_TENORS), self.simulation.scenarios))
        mixing = np.sqrt((degrees - 2) / random.chisquare(degrees, self.simulation.scenarios))
        sizes = self.settings.term_residuals * math.sqrt(self._day_shares.sum() / BUSINESS_DAYS_A_YEAR)
        factors = sizes[:, None] * np.linalg.cholesky(_RESIDUAL_CORRELATION)
        return weighted_sums(factors, normals) * mixing


def _factor_normal(model: VolatilityModel, anchor: Floats, simulation: Simulation) -> Floats:
    """The volatility's standard normal: c anchor + sqrt(1 - c^2) rest, where the rest may be partly `Common`."""
    if model.link:
        anchor = draws.follow(anchor, model.link.correlation, model.link.factor, simulation)
    if not (common := model.common):
        return draws.follow(anchor, model.correlation, model.factor, simulation)
    sp500 = draws.shared_normal(common.anchor, simulation)
    sp500 = draws.follow(sp500, common.anchor_correlation, "SPX:ATM", simulation)
    sp500 = sp500 - draws.part_in(sp500, anchor)
    stocks = draws.common_normal(simulation, "stocks' volatility")
    rest = draws.follow(stocks, math.sqrt(common.stock_share), model.factor, simulation)
    if (deviation := sp500.std()) > 1e-6:
        rest = common.correlation * sp500 / deviation + math.sqrt(1 - common.correlation**2) * rest
    return model.correlation * anchor + math.sqrt(1 - model.correlation**2) * rest


def _unit_shocks(normal: Floats, simulation: Simulation, settings: VolatilitySettings) -> Floats:
    odds = draws.log_odds(normal, simulation, settings.quiet_vol_falls)
    return skewed_t.quantile(odds, settings.vol_shock_degrees, settings.vol_shock_skew)


@kernel
def _fill_exponentials(result: FloatRows, weights: FloatRows, shocks: FloatRows) -> None:
    """result = exp(weights @ shocks)."""
    for i in range(len(weights)):
        exponents, row = weighted_sum(weights[i], shocks), result[i]
        for j in range(len(exponents)):
            row[j] = exp(exponents[j])


def _residual_integrals(years: Floats) -> Floats:
    """The integral of u from now to each time, as weights on the ATM residuals at the key tenors.

    It is zero to one month, the tenor times its residual at each key tenor, and linear between.
    """
    inside = np.minimum(years, _KEY_TENORS[-1])
    columns = [np.interp(inside, [MONTH, *_KEY_TENORS], [0, *unit]) for unit in np.diag(_KEY_TENORS)]
    weights: Floats = np.column_stack(columns) * np.maximum(years / _KEY_TENORS[-1], 1)[:, None]
    return weights


def volatility_scenarios(
    model: VolatilityModel, elapsed: float, simulation: Simulation, settings: VolatilitySettings
) -> VolatilityScenarios:
    shocks = SurfaceShocks(model, draws.factor_normal(model.anchor, simulation), elapsed, simulation, settings)
    return VolatilityScenarios(shocks.level, shocks.one_month_vols(), shocks.skew)
