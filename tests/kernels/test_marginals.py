import math

import numpy as np
import pytest
from arch import arch_model
from arch.univariate import SkewStudent, StudentsT
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special
from skfolio.datasets import load_sp500_dataset

from support import references
from tailhouse.udfs.marginals import calibration, nrig, skewed_t
from tailhouse.udfs.marginals.calibration import CalibrationSettings, Control, calibrate
from tailhouse.udfs.marginals.garch import Garch, fit_garch, variances
from tailhouse.udfs.marginals.series import rank_shares

STOCKS = 100 * np.log(load_sp500_dataset()).diff().dropna()
SETTINGS = CalibrationSettings(180, 0.1, 100, 60, 0.97)


def centred(symbol, days, ago=0):
    returns = STOCKS[symbol].to_numpy()[-days - ago : len(STOCKS) - ago]
    return returns - returns.mean()


def test_garch_reproduces_the_benchmark_of_fiorentini_calzolari_and_panattoni(shared):
    returns = np.loadtxt(shared / "published/dem2gbp.csv", skiprows=1) + 0.00619
    assert fit_garch(returns, False) == pytest.approx((0.01076, 0.1531, 0, 0.8060), abs=0.001)


@pytest.mark.parametrize(("days", "ago"), [(2520, 0), (2520, 2520), (2520, 5040), (500, 0), (180, 0)])
def test_garch_likelihood_is_never_below_archs(days, ago):
    for symbol in STOCKS:
        returns = centred(symbol, days, ago)
        theirs = arch_model(returns, mean="Zero", p=1, o=1, q=1, rescale=False).fit(disp="off").params
        ours = references.garch_likelihood(returns, *fit_garch(returns))
        assert ours > references.garch_likelihood(returns, *theirs) - 0.001, symbol


def test_garch_agrees_with_the_slow_reference():
    returns = centred("JPM", 1200)
    fit = fit_garch(returns)
    assert fit == pytest.approx(references.garch_fit(returns), abs=1e-4)
    assert variances(fit, returns) == pytest.approx(references.garch_variances(returns, *fit), rel=1e-12)


@given(st.sampled_from(list(STOCKS)), st.integers(180, 2520))
def test_percent_and_fractions_give_the_same_fit(symbol, days):
    percent, fractions = fit_garch(centred(symbol, days)), fit_garch(centred(symbol, days) / 100)
    assert fractions._replace(omega=fractions.omega * 1e4) == pytest.approx(percent, abs=1e-6)


@given(st.integers(0, 10_000), st.floats(1.5, 30), st.floats(0, 0.95))
def test_garch_keeps_its_limits_on_wild_and_mostly_flat_series(seed, degrees, flat_share):
    random = np.random.default_rng(seed)
    returns = random.standard_t(degrees, 400) * (random.random(400) > flat_share)
    omega, alpha, gamma, beta = fit_garch(returns - returns.mean())
    assert omega > 0
    assert min(alpha, alpha + gamma, beta) >= 0
    assert alpha + gamma / 2 + beta < 1


def test_gamma_is_negative_for_an_inverse_fund():
    assert fit_garch(-centred("JPM", 2520)).gamma < -0.03


def test_controls_bound_the_fit_and_so_the_forecast():
    returns = centred("JPM", 2520)
    fit = calibrate(returns, "nrig", [Control("beta", math.nan, 0.5), Control("shape", 5, math.nan)], SETTINGS)
    assert (fit.beta, fit.shape) == (0.5, 5)
    path = references.garch_variances(returns, fit.omega, fit.alpha, fit.gamma, 0.5)
    assert fit.forecast_variance == pytest.approx(path[-1])


def test_a_failed_fit_falls_back_to_constant_variance(monkeypatch):
    monkeypatch.setattr(calibration, "fit_garch", lambda *arguments: Garch(*[math.nan] * 4))
    fit = calibrate(centred("JPM", 500), "nrig", [], SETTINGS)
    assert (fit.model, fit.forecast_variance) == ("constant", pytest.approx(centred("JPM", 500).var()))


@pytest.mark.parametrize(("skew", "expected"), [(0, 2.668088), (0.3, 3.117234)])
def test_nrig_99_percent_quantile(skew, expected):
    assert nrig.quantile(special.logit([0.99]), 1.0, skew) == pytest.approx([expected], abs=1e-6)


@pytest.mark.parametrize("shape", [0.1, 1.0, 7.0, 100.0])
@pytest.mark.parametrize("skew", [0.0, -0.4])
def test_nrig_quantile_inverts_scipys_distribution(shape, skew):
    law, chances = references.nrig(shape, skew), np.array([1e-9, 1e-5, 0.003, 0.2, 0.5, 0.77])
    for chance, x in zip(chances, nrig.quantile(special.logit(chances), shape, skew), strict=True):
        reached = integrate.quad(law.pdf, x - 60, x, epsabs=0, epsrel=1e-11, points=[x - 5, x - 1], limit=200)[0]
        assert abs(reached - chance) / law.pdf(x) < 1e-8


@pytest.mark.parametrize("z", [0.3, 1.0, 10.0])
def test_nrig_has_unit_variance_and_the_known_kurtosis(z):
    x = np.linspace(-60, 60, 240_001)
    moments = [np.trapezoid(x**n * np.exp(nrig.log_density(x, z)), x) for n in (0, 2, 4)]
    assert moments == pytest.approx([1, 1, 3 * (z * z + 3 * z + 3) / (1 + z) ** 2], rel=1e-7)


def test_nrig_shape_is_recovered():
    sample = references.nrig(1.5).rvs(60_000, random_state=1)
    assert nrig.fit_shape(sample, 0.1, 100) == pytest.approx(1.5, rel=0.12)


@pytest.mark.parametrize(("degrees", "skew"), [(4, 0.12), (7.5, -0.4)])
def test_skewed_t_matches_arch(degrees, skew):
    chances = np.array([1e-6, 0.01, 0.3, 0.44, 0.5, 0.8, 0.9999])
    expected = SkewStudent().ppf(chances, [degrees, skew])
    assert skewed_t.quantile(special.logit(chances), degrees, skew) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("degrees", [3, 4, 7, 15, 30])
def test_the_tails_of_a_t_match_scipy_however_far_out(degrees):
    points = np.array([-1e6, -40, -4.5, -1, 0, 1e-9, 0.3, 2, 3.9, 12])
    expected = special.stdtr(degrees, -np.abs(points) / math.sqrt(1 - 2 / degrees))
    assert skewed_t.t_tails(points, degrees) == pytest.approx(expected, rel=1e-10, abs=0)


def test_tied_residuals_share_a_rank_and_a_day_across_a_gap_has_none():
    ages, gaps = np.array([8, 7, 6, 5, 3, 2, 1]), np.array([1, 1, 1, 1, 2, 1, 1])
    shares = rank_shares(ages, gaps, np.array([9.0, 0.5, -1.0, 0.5, 7.0, 2.0, -9.0]), first_age=2, days=6)
    assert shares == pytest.approx(np.array([4, np.nan, np.nan, 2.5, 1, 2.5]) / 5, nan_ok=True)


def test_asymmetric_nrig_is_recovered():
    sample = references.nrig(1.5, 0.3).rvs(60_000, random_state=1)
    assert nrig.fit_shape_and_skew(sample, 0.1, 100) == pytest.approx((1.5, 0.3), rel=0.12)


@pytest.mark.parametrize("degrees", [5, 8])
def test_a_pivots_parameters_are_recovered_and_its_forecast_is_a_weighted_mean(degrees):
    model = arch_model(None, mean="Zero")
    model.distribution = StudentsT(seed=2)
    returns = model.simulate([0.8, 0.1, 0.85, degrees], 40_000)["data"].to_numpy()
    fit = calibrate(returns, "pivot", [], SETTINGS)
    assert (fit.omega, fit.alpha, fit.gamma, fit.beta) == pytest.approx((0.8, 0.1, 0, 0.85), rel=0.15)
    assert fit.shape == degrees
    vols = np.sqrt(references.garch_variances(returns - returns.mean(), fit.omega, fit.alpha, 0, fit.beta)[-60:])
    assert math.sqrt(fit.forecast_variance) == pytest.approx(np.average(vols, weights=0.97 ** np.arange(59, -1, -1)))


@pytest.mark.parametrize("shape", [0.3, 2.0, 20.0])
def test_nrig_shape_maximises_scipys_likelihood(shape):
    sample = references.nrig(shape).rvs(2000, random_state=2)
    found = nrig.fit_shape(sample, 0.1, 100)
    below, at, above = (references.nrig(found * n).logpdf(sample).sum() for n in (0.995, 1, 1.005))
    assert at > max(below, above)
