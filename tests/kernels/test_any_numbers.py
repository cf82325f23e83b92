"""Far beyond real markets a kernel still gives a finite answer, or says that it has none."""

import math
from dataclasses import astuple

import numpy as np
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from support.chains import shared_prices
from tailhouse.udfs.charges.pareto import fit_pareto
from tailhouse.udfs.copula.draws import Loading, Simulation
from tailhouse.udfs.marginals import nrig, skewed_t
from tailhouse.udfs.marginals.calibration import CalibrationSettings, calibrate
from tailhouse.udfs.marginals.garch import Garch
from tailhouse.udfs.pricing import vanilla
from tailhouse.udfs.pricing.calculator import option_greeks
from tailhouse.udfs.pricing.expiry import Expiry
from tailhouse.udfs.scenarios.prices import PriceModel, price_scenarios


def magnitudes(least, most):
    return st.floats(math.log(least), math.log(most)).map(math.exp)


PRICES, VOLS, YEARS, RATES = magnitudes(1e-4, 1e7), magnitudes(1e-4, 10), magnitudes(1e-5, 29), st.floats(-0.2, 1)


@given(st.sampled_from("CP"), PRICES, PRICES, YEARS, RATES, RATES, st.booleans(), VOLS)
def test_any_option_has_finite_greeks_and_a_price_within_its_bounds(kind, spot, strike, years, rate, carry, early, vol):
    found = option_greeks(kind, spot, strike, years, rate, carry, early, vol)
    assert np.isfinite(astuple(found)).all()
    most, yearly = (spot, carry) if kind == "C" else (strike, rate)
    assert 0 <= found.price <= 1.01 * most * max(math.exp(-yearly * years), 1)


@given(st.lists(st.floats() | st.sampled_from([0.2, 1.0, 100.0]), min_size=6, max_size=6), st.booleans())
@example([1.0, 1.0, 1.0, 0.0, 372.0, 0.25], False)
def test_the_calculator_answers_any_numbers_or_gives_null(numbers, early):
    found = option_greeks("P", *numbers[:5], early, numbers[5])
    assert found is None or np.isfinite(astuple(found)).all()


# An option that outlives the horizon has most of a day left.
@settings(max_examples=25)
@given(
    st.sampled_from([1.0, -1.0]),
    PRICES,
    magnitudes(2e-3, 30),
    VOLS,
    st.floats(0, 2),
    st.floats(0, 3),
    st.floats(0, 1.5),
)
def test_any_scenarios_reprice_an_american_option(sign, strike, years, vol, payout, price_spread, vol_spread):
    moves = np.array([[0, -2.5, -2.5, 2.5, 2.5, 0.6], [0, -2.5, 2.5, -2.5, 2.5, -0.4]])
    spots, vols = 100 * np.exp(price_spread * moves[0]), vol * np.exp(vol_spread * moves[1])
    expiry = Expiry(years, 0.05, 0.01, True, np.array([years / 2]), np.array([100 * payout]))
    for prices in (vanilla.prices, shared_prices):
        values = prices(vanilla.Option(sign, strike, vol), expiry, 100.0, spots, vols)
        assert np.isfinite(values).all()
        assert (values >= np.maximum(sign * (spots - strike), 0)).all()


@given(
    arrays(float, st.integers(10, 400), elements=st.floats(-5, 5)),
    st.sampled_from(["nrig", "asymmetric_nrig", "student_t", "pivot"]),
)
def test_any_series_that_varies_has_a_marginal(returns, law):
    assume(np.ptp(returns) > 1e-12)
    fit = calibrate(returns, law, [], CalibrationSettings(180, 0.1, 100, 60, 0.97))
    assert np.isfinite([fit.omega, fit.alpha, fit.gamma, fit.beta, fit.shape, fit.skew, *fit.residuals]).all()
    assert 0 < fit.forecast_variance < math.inf


@given(magnitudes(0.01, 1000), st.floats(2.5, 200), st.floats(-0.9, 0.9))
def test_quantiles_are_finite_and_in_order_however_far_out(shape, degrees, skew):
    odds = np.sinh(np.linspace(-5, 5, 201))
    for values in (nrig.quantile(odds, shape, skew), skewed_t.quantile(odds, degrees, skew)):
        assert np.isfinite(values).all()
        assert (np.diff(values) >= 0).all()


@given(PRICES, magnitudes(1e-12, 4), st.floats(0, 1), magnitudes(0.01, 1000), st.floats(0, 3), st.floats(-1, 1))
def test_simulated_prices_are_finite_and_positive(spot, variance, alpha, shape, payout, correlation):
    loading, garch = Loading("A", np.empty(0), correlation), Garch(variance / 100, alpha, 0.0, 1 - alpha)
    model = PriceModel(loading, garch, shape, variance, variance, 0.3, spot, np.array([payout * spot, 0]))
    prices = np.array(astuple(price_scenarios(model, Simulation(1, 1000, 50))))
    assert np.isfinite(prices).all()
    assert prices.min() > 0


@given(arrays(float, st.integers(1, 500), elements=st.just(0.0) | magnitudes(1e-12, 1e15)))
def test_any_tail_has_a_finite_fit_or_none(excesses):
    fit = fit_pareto(excesses)
    assert fit is None or (np.isfinite(astuple(fit)).all() and fit.scale > 0)
