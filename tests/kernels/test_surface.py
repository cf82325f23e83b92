import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from support import references
from support.quantlib import expiry_of, option_of
from tailhouse.udfs.surface import banded
from tailhouse.udfs.surface.parity import ParitySettings, implied_borrow, implied_rate, implied_spot
from tailhouse.udfs.surface.quotes import Quotes
from tailhouse.udfs.surface.smile import Slice, Smile, smile_at, smile_from_deltas
from tailhouse.udfs.surface.smoothing import Chain, SmoothingSettings, smooth, smooth_surface

PARITY, SMOOTHING = ParitySettings(6, 0.02), SmoothingSettings(10.0)
STRIKES = np.arange(50.0, 150.1, 2.5)
EUROPEAN = expiry_of(182.5, 0.04, american=False)


def skewed(strikes):
    x = 5 * np.log(strikes / 100)
    return 0.2 * np.sqrt((1 - 0.6 * x + np.sqrt(x * x - 1.2 * x + 1)) / 2)


def european_quotes(rate=0.04, half=0.05, strikes=STRIKES):
    signs, both = np.repeat([1.0, -1.0], len(strikes)), np.tile(strikes, 2)
    values = references.black(signs, 100 * math.exp(rate / 2), both, skewed(both), 0.5, math.exp(-rate / 2))
    return Quotes(signs, both, np.maximum(values - half, 0), values + half)


def assert_free_of_arbitrage(smoothed, strikes=STRIKES):
    calls, puts = np.split(smoothed.series.price, 2)
    slopes = np.diff(calls) / np.diff(strikes)
    assert slopes.min() >= -EUROPEAN.discount - 1e-9
    assert slopes.max() <= 1e-9
    assert np.diff(slopes).min() >= -1e-9
    assert calls - puts == pytest.approx(EUROPEAN.discount * (smoothed.forward - strikes), abs=1e-9)


def test_least_change_matches_a_general_solver():
    random = np.random.default_rng(2)
    starts, rows, least = random.integers(0, 6, 7), random.normal(size=(7, 3)), random.normal(size=7)
    matrix = np.array([np.pad(row, (start, 5 - start)) for start, row in zip(starts, rows, strict=True)])
    limits = optimize.LinearConstraint(matrix, least)
    expected = optimize.minimize(lambda x: x @ x, np.zeros(8), constraints=limits, tol=1e-12).x
    assert banded.least_change(8, starts, rows, least, np.full(7, 1e6)) == pytest.approx(expected, abs=1e-5)


def test_a_known_smile_is_recovered():
    smoothed = smooth(european_quotes(), EUROPEAN, 100.0, SMOOTHING)
    assert smoothed.series.implied_vol[8:30] == pytest.approx(skewed(STRIKES[8:30]), abs=1e-3)


@given(st.integers(0, 10_000), st.floats(0.002, 0.5))
def test_off_centre_quotes_are_kept_when_a_convex_curve_fits_them(seed, half):
    quotes = european_quotes(half=half)
    shift = np.random.default_rng(seed).uniform(-0.9, 0.9, len(quotes.bid)) * half
    quotes.bid, quotes.ask = np.maximum(quotes.ask - 2 * half + shift, 0), quotes.ask + shift
    smoothed = smooth(quotes, EUROPEAN, 100.0, SMOOTHING)
    assert_free_of_arbitrage(smoothed)
    assert np.all((quotes.bid <= smoothed.series.price) & (smoothed.series.price <= quotes.ask))


@given(st.integers(0, 10_000), st.floats(0.01, 1.5), st.floats(0, 0.9))
def test_any_quotes_give_a_smile_without_arbitrage(seed, noise, absent):
    quotes, random = european_quotes(), np.random.default_rng(seed)
    factors = np.where(random.random(82) < absent, np.nan, random.lognormal(0, noise, 82))
    factors[20] = 1
    quotes.bid, quotes.ask = quotes.bid * factors, quotes.ask * factors
    assert_free_of_arbitrage(smooth(quotes, EUROPEAN, 100.0, SMOOTHING))


def test_one_wild_quote_does_not_move_the_others_outside_theirs():
    quotes = european_quotes()
    quotes.bid[55], quotes.ask[55] = 9.0, 9.1
    prices = smooth(quotes, EUROPEAN, 100.0, SMOOTHING).series.price
    assert set(np.flatnonzero((prices < quotes.bid) | (prices > quotes.ask))) <= {55, 55 - 41}


def test_a_single_quote_gives_a_flat_smile_and_no_bid_gives_none():
    value = references.black(-1, 100 * math.exp(0.02), 80, 0.3, 0.5, EUROPEAN.discount)
    quote = Quotes(*np.array([[-1.0], [80.0], [value - 0.01], [value + 0.01]]))
    assert smooth(quote, EUROPEAN, 100.0, SMOOTHING).atm_vol == pytest.approx(0.3, abs=1e-4)
    quote.bid[0] = 0
    assert smooth(quote, EUROPEAN, 100.0, SMOOTHING) is None


def test_rate_stays_on_the_curve_unless_parity_rejects_it():
    assert implied_rate(european_quotes(0.0402), EUROPEAN, PARITY) == 0.04
    assert implied_rate(european_quotes(0.05), EUROPEAN, PARITY) == pytest.approx(0.05, abs=3e-4)


def test_american_quotes_give_back_their_spot_borrow_and_volatility():
    signs, strikes = np.repeat([1.0, -1.0], 7), np.tile(np.arange(85.0, 116, 5), 2)
    values = np.array(
        [option_of(*row, 0.3, 270, 0.06, 0.02).NPV() for row in zip(signs, [100] * 14, strikes, strict=True)]
    )
    quotes, expiry = Quotes(signs, strikes, values - 0.02, values + 0.02), expiry_of(270, 0.06, 0.02)
    assert implied_spot(quotes, expiry, PARITY) == pytest.approx(100, abs=0.01)
    assert implied_borrow(quotes, expiry._replace(borrow=0.0), 100.0, PARITY) == pytest.approx(0.02, abs=2e-4)
    assert smooth(quotes, expiry, 100.0, SMOOTHING).series.implied_vol == pytest.approx(0.3, abs=3e-4)


def test_total_variance_is_linear_between_expiries_and_never_falls():
    surface = [Slice(years, Smile(np.zeros(1), np.array([vol]))) for years, vol in [(0.25, 0.2), (0.75, 0.4), (1, 0.1)]]
    totals = [smile_at(surface, years).atm_vol ** 2 * years for years in (0.125, 0.5, 0.9, 2)]
    assert totals == pytest.approx([0.005, (0.01 + 0.12) / 2, 0.12, 0.12])


def test_a_volatility_quoted_by_delta_sits_at_that_delta():
    smile = smile_from_deltas(np.array([0.25]), np.array([0.3]), 0.5)
    strike = 100 * math.exp(smile.log_moneyness[0])
    up, down = (references.black(1, forward, strike, 0.3, 0.5, 1) for forward in (100.01, 99.99))
    assert (up - down) / 0.02 == pytest.approx(0.25, abs=1e-6)


def test_a_later_expiry_is_lifted_to_the_earlier_as_far_as_its_asks_allow():
    def chain(days, vol, half_spread):
        signs, strikes = np.repeat([1.0, -1.0], len(STRIKES)), np.tile(STRIKES, 2)
        values = references.black(signs, 100, strikes, vol, days / 365, 1)
        quotes = Quotes(signs, strikes, np.maximum(values - half_spread, 0), values + half_spread)
        return Chain(quotes, expiry_of(days, american=False))

    first, second = smooth_surface([chain(90, 0.2, 0.01), chain(91, 0.198, 0.05)], 100.0, SMOOTHING)
    assert (second.series.price - first.series.price).min() > -1e-4
    low = chain(91, 0.15, 0.05)
    assert np.all(smooth_surface([chain(90, 0.2, 0.01), low], 100.0, SMOOTHING)[1].series.price < low.quotes.ask + 1e-6)


def test_a_junk_chain_gives_a_smile_or_none():
    quotes = Quotes(
        *np.array([[1, 0.1, 0, 0.05], [-1, 0.1, 0.01, 0.02], [-1, 0.9, 0, 0.05], [-1, 2, 1, 1.05]]).T.copy()
    )
    fit = smooth(quotes, expiry_of(1, 0.04), 1.0, SMOOTHING)
    assert fit is None or np.isfinite(fit.series.price).all()
