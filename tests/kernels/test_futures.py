import math
from dataclasses import replace

import numpy as np
import pytest

from support.scenarios import DEFAULTS, FIRST, QUIET
from tailhouse.udfs.copula.draws import Simulation
from tailhouse.udfs.futures.replication import replicate, total_variance
from tailhouse.udfs.futures.surface_futures import SurfaceFuture, surface_future_scenarios
from tailhouse.udfs.scenarios.volatility import AtmCurve, VolatilityModel, volatility_scenarios
from tailhouse.udfs.surface.smile import Slice, Smile

SIMULATION = Simulation(seed=5, scenarios=1500, copula_days=2)
YEARS = np.array([7, 30, 60, 120, 240, 400]) / 365
CURVES = {"flat": np.full(6, 0.14), "inverted": np.sqrt(0.25**2 + 0.3 * -np.expm1(-6 * YEARS) / (6 * YEARS))}


def future(curve, days, vol_of_vol, has_chain):
    vols, m = CURVES[curve], np.linspace(-16, 8, 97)
    skew = np.sqrt((1 - 0.5 * m + np.sqrt(0.49 * m * m - m + 1)) / 2)
    surface = [Slice(t, Smile(m * vol * math.sqrt(t), vol * skew)) for t, vol in zip(YEARS, vols, strict=True)]
    model = VolatilityModel("SPX:ATM", FIRST, 1.0, vol_of_vol, AtmCurve(YEARS, vols**2 * YEARS))
    price = 100 * float(np.interp(2 * days / 365 + 0.04, YEARS, vols))
    return SurfaceFuture(price, days / 365, np.ones(2), model, surface if has_chain else [], None)


def white_paper_variance(path, minutes, rate):
    strike, call_bid, call_ask, put_bid, put_ask = np.loadtxt(path, delimiter=",", skiprows=1).T
    growth = math.exp(rate * minutes / 525_600)
    calls, puts = growth * (call_bid + call_ask) / 2, growth * (put_bid + put_ask) / 2
    nearest = np.argmin(np.abs(calls - puts))
    forward = strike[nearest] + calls[nearest] - puts[nearest]
    central = np.flatnonzero(strike <= forward)[-1]
    used = {strike[central]: (calls[central] + puts[central]) / 2}
    for rows, bids, prices in [
        (range(central - 1, -1, -1), put_bid, puts),
        (range(central + 1, len(strike)), call_bid, calls),
    ]:
        zeros = 0
        for row in rows:
            zeros = 0 if bids[row] else zeros + 1
            if zeros == 2:
                break
            if bids[row]:
                used[strike[row]] = prices[row]
    return replicate(forward, *np.array(sorted(used.items())).T.copy())


def test_cboes_white_paper(shared):
    near = white_paper_variance(shared / "published/vix_example_near_term.csv", 35_924, 0.000305)
    far = white_paper_variance(shared / "published/vix_example_next_term.csv", 46_394, 0.000286)
    total = np.interp(43_200, [35_924, 46_394], [near, far])
    assert 100 * math.sqrt(total * 525_600 / 43_200) == pytest.approx(13.6858, abs=5e-5)


def test_a_flat_smile_replicates_its_own_variance():
    assert total_variance(Smile(np.zeros(1), np.array([0.2])), 0.5) == pytest.approx(0.02, rel=2e-3)


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("has_chain", [True, False])
def test_every_future_rises_with_the_shock_and_near_ones_move_more(curve, has_chain):
    ranges = []
    for days in (8, 20, 50, 110, 230):
        # So great a volatility of volatility takes the shock to both its limits.
        one = future(curve, days, 4.5, has_chain)
        level = volatility_scenarios(one.volatility, 2 / 365, SIMULATION, QUIET).level
        prices = surface_future_scenarios(one, 2 / 365, SIMULATION, QUIET).close_2
        shocks, first = np.unique(level, return_index=True)
        assert (shocks[0], shocks[-1]) == (-1.2, 1.2)
        assert np.diff(prices[first]).min() > 0, days
        ranges.append(np.log(prices).std())
    assert ranges == sorted(ranges, reverse=True)


@pytest.mark.parametrize("has_chain", [True, False])
def test_no_shock_and_no_time_give_the_market_price(has_chain):
    one = future("inverted", 50, 0.0, has_chain)
    assert surface_future_scenarios(one, 0.0, SIMULATION, QUIET).close_2 == pytest.approx(one.price, rel=1e-9)


def test_without_a_chain_a_future_moves_with_forward_volatility_and_loses_convexity():
    one = future("flat", 60, 1.4, False)
    level = volatility_scenarios(one.volatility, 2 / 365, SIMULATION, QUIET).level
    decay = 0.45 - 0.1 * math.log(0.14 / 0.12)

    def mean_g(day):
        return ((day + 30) / 30) ** (1 - decay) - (day / 30) ** (1 - decay)

    expected = one.price * np.exp(level * mean_g(58) + 1.4**2 * mean_g(59) ** 2 * 2 / 365 / 2)
    assert surface_future_scenarios(one, 2 / 365, SIMULATION, QUIET).close_2 == pytest.approx(expected, rel=3e-3)


def test_a_future_that_settles_early_takes_part_of_the_shock():
    whole = future("flat", 2, 1.4, False)
    early = replace(whole, years=0.73 / 365, day_shares=np.array([0.3, 0.0]))
    moves = [
        np.log(surface_future_scenarios(one, 2 / 365, SIMULATION, DEFAULTS).close_2).std() for one in (early, whole)
    ]
    assert moves[0] / moves[1] == pytest.approx(math.sqrt(0.3 / 2), rel=0.1)
