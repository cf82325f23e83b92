import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import references
from support.chains import chain_prices, shared_prices
from support.quantlib import expiry_of, option_of
from tailhouse.udfs import elementary
from tailhouse.udfs.pricing.black import CALL, PUT, black, implied_deviations, time_values
from tailhouse.udfs.pricing.chains import Terms
from tailhouse.udfs.pricing.greeks import greeks
from tailhouse.udfs.pricing.lattice import premiums
from tailhouse.udfs.pricing.vanilla import Option, price, prices, reprice_sparse

signs = st.sampled_from([CALL, PUT])


def american(sign, spot, strike, vol, days, **terms):
    return price(Option(sign, float(strike), vol), expiry_of(days, **terms), float(spot))


@given(st.floats(-690, 690))
def test_exp_and_log_match_the_standard_library(x):
    assert elementary.exp(x) == pytest.approx(math.exp(x), rel=1e-14, abs=0)
    assert elementary.log(math.exp(x)) == pytest.approx(math.log(math.exp(x)), rel=1e-14, abs=1e-16)


@pytest.mark.parametrize(
    ("sign", "spot", "strike", "vol", "years", "rate", "borrow", "expected"),
    [
        (CALL, 60, 65, 0.3, 0.25, 0.08, 0, 2.1334),
        (PUT, 100, 95, 0.2, 0.5, 0.1, 0.05, 2.4648),
        (CALL, 19, 19, 0.28, 0.75, 0.1, 0.1, 1.7011),
        (CALL, 100, 100, 0.2, 1, 0.05, 0, 10.4506),
    ],
)
def test_published_european_prices(sign, spot, strike, vol, years, rate, borrow, expected):
    value = american(sign, spot, strike, vol, 365 * years, rate=rate, borrow=borrow, american=False)
    assert value == pytest.approx(expected, abs=5e-5)


@given(signs, st.floats(1, 1e4), st.floats(0.2, 5), st.floats(0.01, 4), st.floats(1e-3, 10))
def test_black_matches_the_slow_reference(sign, forward, ratio, vol, years):
    arguments = (sign, np.array([forward]), forward * ratio, np.array([vol]), years, 0.9)
    assert black(*arguments) == pytest.approx(references.black(*arguments), abs=1e-13 * forward)


@pytest.mark.parametrize("prices", [prices, shared_prices])
@pytest.mark.parametrize("is_american", [False, True])
def test_a_scenario_that_is_not_a_number_has_no_price(is_american, prices):
    expiry, option = expiry_of(90, 0.05, american=is_american), Option(PUT, 100.0, 0.2)
    assert np.isnan(prices(option, expiry, 100.0, np.array([np.nan, 99]), np.array([0.2, 0.3]))[0])
    assert np.isnan(prices(option, expiry, 100.0, np.array([98.0, 99]), np.array([np.nan, 0.3]))[0])


@given(st.floats(0.3, 3), st.floats(0.04, 4))
def test_implied_volatility_inverts_black(ratio, deviation):
    strikes = np.array([100 * ratio])
    values = time_values(100.0, strikes, np.array([deviation]))
    assert implied_deviations(100.0, strikes, values) == pytest.approx([deviation], rel=1e-8)


def test_a_tiny_price_implies_its_volatility_and_an_impossible_one_none():
    growth = math.exp(0.005)
    found = implied_deviations(100 * growth, np.full(4, 130.0), np.array([3.77e-5 * growth, 0, -1, 101]))
    assert found / math.sqrt(0.1) == pytest.approx([0.2, np.nan, np.nan, np.nan], abs=1e-4, nan_ok=True)


def test_put_on_a_49_step_leisen_reimer_tree():
    premium = premiums(PUT, 100.0, 0.2, expiry_of(365, 0.05), 49, 100.0, np.log([100.0]))[0]
    european = references.leisen_reimer(PUT, 100, 100, 0.2, 1, 0.05, 49, american=False)[0]
    assert european + premium == pytest.approx(6.0830, abs=5e-5)
    assert european + premium == pytest.approx(references.leisen_reimer(PUT, 100, 100, 0.2, 1, 0.05, 49)[0], rel=1e-9)


def test_call_is_exercised_before_a_large_dividend():
    assert american(CALL, 2900, 2800, 0.2, 28, dividends=[(27, 40)]) == pytest.approx(123.60, abs=0.01)


def test_call_is_exercised_at_once_under_a_negative_rate():
    assert american(CALL, 100, 80, 0.03, 3 * 365, rate=-0.05) == pytest.approx(20.00, abs=0.005)


@pytest.mark.parametrize("borrow", [0, 1e-9])  # The least borrow fee sends it through the tree.
def test_deep_call_with_one_day_left(borrow):
    assert american(CALL, 100, 50, 0.2, 1, rate=0.05, borrow=borrow) == pytest.approx(50.0068, abs=5e-5)


@pytest.mark.parametrize("days", [7, 45, 180, 365, 730])
@pytest.mark.parametrize("payout", ["none", "yield", "cash"])
def test_wide_trees_are_within_a_cent_per_100_dollars_of_quantlib(days, payout):
    terms = {"rate": 0.05, "borrow": 0.04 * (payout == "yield")}
    if payout == "cash":
        terms["dividends"] = [(day, 1.0) for day in range(4, days, 91)]
    for n, (sign, vol, strike) in enumerate(product([CALL, PUT], [0.1, 0.3, 0.8], [80.0, 100.0, 120.0])):
        spots = 100 * np.exp(np.linspace(-0.3, 0.3, 7) * min(1, 2 * vol))
        vols = vol * np.exp([1.2, 0.6, -0.3, 0, 0.2, -1.2, -0.6])
        # The expiry's at-the-money volatility lies well above or below the option's, as on a skewed smile.
        arguments = (Option(sign, strike, vol), expiry_of(days, **terms), 100.0, spots, vols)
        both = np.array([prices(*arguments), shared_prices(*arguments, atm_vol=vol * (strike / 100) ** 2)])
        # Finite differences are slow, so with cash dividends each option is judged in one scenario, in turn.
        for i in [1 + (n + days) % 4] if payout == "cash" else range(7):
            theirs = option_of(sign, spots[i], strike, vols[i], days, is_quick=True, **terms).NPV()
            # Only a close call needs the finest scheme.
            if abs(both[:, i] - theirs).max() > 0.5e-4 * spots[i]:
                theirs = option_of(sign, spots[i], strike, vols[i], days, **terms).NPV()
            assert abs(both[:, i] - theirs).max() < 1e-4 * spots[i], (sign, vol, strike, i)


def every_pricer(option, expiry, spot):
    """The price today, in a scenario that doubles the volatility (on own and on shared trees), and in a stress test."""
    calm, spots, vols = Option(option.sign, option.strike, option.vol / 2), np.full(1, spot), np.full(1, option.vol)
    rates, stressed = (np.full(1, expiry.growth), np.full(1, expiry.discount)), vols[None].copy()
    reprice_sparse(stressed, np.array([option.sign]), np.array([option.strike]), expiry, spots, *rates)
    scenario = [pricer(calm, expiry, 100.0, spots, vols)[0] for pricer in (prices, shared_prices)]
    return [price(option, expiry, spot), *scenario, stressed[0, 0]]


@pytest.mark.parametrize(
    ("sign", "spot", "vol", "days", "rate", "borrow", "cents"),
    [
        (CALL, 100.0, 5.0, 1095, 0.05, 0.3, 15),
        (CALL, 120.0, 3.5, 1095, 0.05, 1.0, 25),
        (CALL, 70.0, 16.0, 730, 0.05, 0.3, 15),
        (PUT, 100.0, 8.0, 730, 0.2, 0.0, 15),
        (CALL, 100.0, 0.5, 365, 0.05, 1.0, 3),
        (CALL, 100.0, 0.1, 1095, 0.05, 0.3, 3),
    ],
)
def test_a_wild_volatility_or_borrow_rate_is_priced_as_by_quantlib(sign, spot, vol, days, rate, borrow, cents):
    theirs = option_of(sign, spot, 100.0, vol, days, rate, borrow, is_quick=True).NPV()
    ours = every_pricer(Option(sign, 100.0, vol), expiry_of(days, rate, borrow), spot)
    assert ours == pytest.approx([theirs] * 4, abs=cents / 100)


@pytest.mark.parametrize(("sign", "borrow"), [(CALL, 0.3), (PUT, 0.0)])
def test_at_a_wild_volatility_dividends_count_however_late_they_come(sign, borrow):
    dividends = [(100, 1.0), (400, 5.0), (600, 5.0)]
    theirs = references.binomial(sign, 100, 100, 8.0, 730, 0.1, borrow, dividends)
    ours = price(Option(sign, 100.0, 8.0), expiry_of(730, 0.1, borrow, dividends), 100.0)
    assert ours == pytest.approx(theirs, abs=0.25)


def test_short_put_shortfall_matches_a_full_tree_in_every_scenario():
    random = np.random.default_rng(3)
    moves = random.standard_t(4, 10_000)
    spots, ratios = 100 * np.exp(0.02 * moves), np.exp(np.clip(0.05 * (random.normal(size=10_000) - moves), -1.2, 1.2))
    wide = shared = full = 0
    for strike, days in [(90.0, 30), (100.0, 60), (110.0, 90), (105.0, 300)]:
        option, expiry, steps = Option(PUT, strike, 0.3), expiry_of(days, 0.05), 101 if days <= 90 else 201
        wide += price(option, expiry, 100.0) - prices(option, expiry.after(2 / 365), 100.0, spots, 0.3 * ratios)
        shared += price(option, expiry, 100.0) - shared_prices(
            option, expiry.after(2 / 365), 100.0, spots, 0.3 * ratios
        )
        full += references.leisen_reimer(PUT, 100, strike, 0.3, days / 365, 0.05, steps)
        full = full - references.leisen_reimer(PUT, spots, strike, 0.3 * ratios, (days - 2) / 365, 0.05, steps)
    for pnl in (wide, shared):
        assert references.shortfall(pnl, 100) == pytest.approx(references.shortfall(full, 100), rel=0.0025)


@pytest.mark.parametrize("sign", [CALL, PUT])
@pytest.mark.parametrize("dividend", [0, 0.3, 2])
def test_a_shared_tree_gives_the_same_price_in_any_company_and_todays_where_nothing_moves(sign, dividend):
    random, expiry = np.random.default_rng(4), expiry_of(60, 0.05, 0.04, [(20, dividend)] * bool(dividend))
    strikes, moves = np.array([55, 95, 100, 101, 110, 190.0]), np.append(0, random.standard_t(3, 299))
    terms, spots = Terms(np.full(6, sign), strikes, 30 / strikes), 100 * np.exp(0.05 * moves)
    vols = terms.vols[:, None] * np.exp(np.clip(-0.3 * moves, -2, 2))
    together = chain_prices(terms, expiry, 100.0, spots, vols, 0.3)
    for n, option in enumerate(map(Option, *terms)):
        picks = random.integers(300, size=(1, 5))
        alone = chain_prices(
            Terms(*(column[[n]] for column in terms)), expiry, 100.0, spots, vols[n, picks], 0.3, picks
        )
        assert alone.tolist() == together[n, picks].tolist()
        assert together[n, 0] == pytest.approx(price(option, expiry, 100.0), abs=1e-6)


@given(signs, st.floats(20, 400), st.floats(0.02, 3), st.integers(1, 900), st.floats(-0.02, 0.1), st.floats(0, 3))
def test_no_move_and_no_time_changes_nothing_and_no_price_is_below_intrinsic(sign, strike, vol, days, rate, dividend):
    option, expiry = Option(sign, strike, vol), expiry_of(days, rate, dividends=[(days // 2, dividend)])
    today = price(option, expiry, 100.0)
    assert prices(option, expiry.after(0), 100.0, np.full(3, 100.0), np.full(3, vol)) == pytest.approx(today, rel=1e-9)
    assert max(sign * (100 - strike), 0) <= today < max(100, 1.1 * strike)


@pytest.mark.parametrize("sign", [CALL, PUT])
@pytest.mark.parametrize("is_american", [False, True])
def test_greeks_match_differences_of_quantlib_prices(sign, is_american):
    def value(spot=100.0, vol=0.3, days=120):
        return option_of(sign, spot, 105, vol, days, 0.05, 0.03, american=is_american).NPV()

    ours = greeks(Option(sign, 105.0, 0.3), expiry_of(120, 0.05, 0.03, american=is_american), 100.0)
    theirs = [
        value(),
        (value(100.1) - value(99.9)) / 0.2,
        (value(100.1) - 2 * value() + value(99.9)) / 0.01,
        (value(vol=0.301) - value(vol=0.299)) / 0.2,
        value(days=119) - value(),
    ]
    assert [ours.price, ours.delta, ours.gamma, ours.vega, ours.theta] == pytest.approx(
        theirs, rel=5e-3 if is_american else 2e-5
    )
