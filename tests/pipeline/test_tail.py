"""The tail models, fed samples from distributions whose shortfall is known."""

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from support.market import Market
from tailhouse.udfs.charges.pareto import fit_pareto

SEEDS = 600
LAWS = {"normal": stats.norm(), "t4": stats.t(4), "bounded": stats.beta(2, 2)}


@pytest.fixture(scope="module")
def measure(tmp_path_factory, replay):
    """Each row of losses becomes an account. Returns the models' columns as arrays."""

    def run(losses):
        market = Market(tmp_path_factory.mktemp("tail"), replay)
        market.stock("AAA", days=3)
        warehouse, names = market.run(), [f"{n:04}" for n in range(len(losses))]
        keys = {"withdrawn": pa.nulls(len(names), pa.string()), "name": ["historical"] * len(names)}
        warehouse.put("stress_cases", pa.table({"account": names, **keys, "worst": list(-losses)}))
        columns = {}
        for model in ("shortfalls", "tail_fits", "base_charges"):
            rows = warehouse.rows(model, "true order by account")
            columns |= {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return columns

    return run


@pytest.mark.parametrize("name", LAWS)
def test_estimates_against_the_true_shortfall(measure, name):
    law = LAWS[name]
    found = measure(law.rvs((SEEDS, 10_000), random_state=np.random.default_rng(0)))
    true, fitted = law.expect(lb=law.ppf(0.99), conditional=True), found["fitted_es"]
    assert abs(fitted.mean() - true) < 0.25 * fitted.std()
    assert 0.65 <= np.mean(found["es"] + found["error_compensation"] >= true) <= 0.85
    assert np.all(found["base"] >= found["es"])
    assert set(found["base_method"]) == {"evt", "empirical"}
    assert max(fitted.max(), found["base"].max()) < law.support()[1]


def test_losses_1_to_10000_and_tails_that_cannot_be_fitted(measure):
    ramp = 1.0 + np.random.default_rng(0).permutation(10_000)
    found = measure(np.array([ramp, np.minimum(ramp, 9000), np.minimum(ramp, 9800), np.zeros(10_000)]))
    assert (found["var"][0], found["es"][0]) == (9901, 9950.5)
    assert found["error_compensation"][0] == pytest.approx(1.2 * np.sqrt(100 * 101 / 12) / 10)
    assert list(found["base"][1:]) == [9000, 9800, 0]


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.3])
def test_pareto_fit_agrees_with_scipys_likelihood_and_statistic(shape):
    sample = stats.genpareto(shape, scale=3).rvs(5000, random_state=1)
    fit, (expected_shape, _, scale) = fit_pareto(sample), stats.genpareto.fit(sample, floc=0)
    assert (fit.shape, fit.scale) == pytest.approx((expected_shape, scale), abs=0.015)
    known = {"c": fit.shape, "loc": 0, "scale": fit.scale}
    judged = stats.goodness_of_fit(stats.genpareto, sample, known_params=known, statistic="ad", n_mc_samples=2)
    assert fit.anderson_darling == pytest.approx(judged.statistic, rel=1e-6)
