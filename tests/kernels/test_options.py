"""An option's profit in a scenario that is not a number, and in a stress that is far beyond the usual."""

import numpy as np
import pytest

from support import references
from support.quantlib import expiry_of
from tailhouse.udfs.pricing.exotics import Exotic, Fixings
from tailhouse.udfs.scenarios.given import GivenVols
from tailhouse.udfs.scenarios.prices import PriceScenarios
from tailhouse.udfs.scenarios.rates import CurveModel, CurveShocks
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.surface.smile import Slice, Smile
from tailhouse.udfs.valuation.expiries import HeldExotic, HeldExpiry, Options, Path, Trees
from tailhouse.udfs.valuation.options import option_pnl

STILL = CurveShocks(CurveModel(np.zeros(3), [], 0.5, 0.0), np.zeros((3, 2)))


def values(days, prices, vol=0.3, vol_scale=0.0, sign=1.0, is_physical=True, american=True, trees=Trees.NARROW):
    """A vanilla, a binary and an Asian option at the money, two days on, at each of two prices."""
    day, smile = days if days <= 2 else -1, Smile(np.zeros(1), np.array([vol]))
    vanilla = Options(np.array([1]), *np.array([[sign], [100.0], [vol], [0.0]]))
    fixings = Fixings(np.array([days / 365]), np.array([day]), np.array([np.nan]))
    exotics = [
        HeldExotic(number, Exotic(style, sign, 100.0, np.nan, np.nan, fixings), 0.0)
        for number, style in ((2, "binary"), (3, "asian"))
    ]
    expiry = expiry_of(days, 0.05, american=american)
    held = HeldExpiry(expiry, 100.0, day, False, is_physical, False, smile, vanilla, exotics, [Slice(1.0, smile)])
    path = Path(100.0, PriceScenarios(*[np.array(prices)] * 4), np.zeros(2), np.arange(3) / 365, trees)
    vols = GivenVols(np.full(2, vol_scale), np.zeros(2), 0.0, 2 / 365, Clock())
    return dict(option_pnl(held, path, vols, STILL, {1, 2, 3}))


@pytest.mark.parametrize("sign", [1.0, -1.0])
@pytest.mark.parametrize(("days", "is_physical"), [(1, True), (1, False), (30, True)])
@pytest.mark.parametrize("trees", Trees)
def test_a_price_that_is_not_a_number_never_leaves_an_option_with_a_value(sign, days, is_physical, trees):
    terms = {"sign": sign, "is_physical": is_physical, "trees": trees}
    sound, spoiled = values(days, [99.0, 101.0], **terms), values(days, [np.nan, 101.0], **terms)
    assert [np.isfinite(row).all() for row in sound.values()] == [True] * 3
    assert [np.isnan(row[0]) for row in spoiled.values()] == [True] * 3


def test_a_stress_doubles_a_volatility_however_high_it_is():
    years = 28 / 365
    expected = references.black(1, 100 * np.exp(0.05 * years), 100, 12.0, years, np.exp(-0.05 * years))
    assert values(30, [100.0, 100.0], vol=6.0, vol_scale=1.0, american=False)[1] == pytest.approx(expected, rel=1e-9)
