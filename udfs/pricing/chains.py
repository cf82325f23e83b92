"""Many vanilla options of one expiry, repriced in one call."""

import math
from typing import NamedTuple

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows
from tailhouse.udfs.compiling.decorators import kernel
from tailhouse.udfs.elementary import log
from tailhouse.udfs.picking import picked
from tailhouse.udfs.pricing.black import payoff, undiscounted
from tailhouse.udfs.pricing.expiry import Expiry, escrowed_prices, escrowed_spot
from tailhouse.udfs.pricing.lattice import may_exercise_early
from tailhouse.udfs.pricing.shared_trees import no_grids, shared_premiums
from tailhouse.udfs.pricing.vanilla import price_and_premiums
from tailhouse.udfs.reductions import extremes, is_finite

_SPOTS, _ESCROWED, _LOG_ESCROWED, _FORWARDS, _LOG_FORWARDS, _DISCOUNTS = range(6)
# As a share of the spot. A wider gap between two trees is due to a nearby exercise boundary, and is local to it.
_MOST_GAP = 5e-5


class Terms(NamedTuple):
    """The sign, the strike and today's volatility of each option."""

    signs: Floats
    strikes: Floats
    vols: Floats


@kernel
def market_series(expiry: Expiry, spots: Floats, growths: Floats, discounts: Floats) -> FloatRows:
    """What all strikes need of each scenario. One without a positive price has no forward."""
    series, escrowed = np.empty((6, len(spots))), escrowed_prices(expiry, spots)
    for n in range(len(spots)):
        series[_SPOTS, n], series[_ESCROWED, n], series[_DISCOUNTS, n] = spots[n], escrowed[n], discounts[n]
        series[_FORWARDS, n] = escrowed[n] * growths[n] if spots[n] > 0 else np.nan
    for row, log_row in ((_ESCROWED, _LOG_ESCROWED), (_FORWARDS, _LOG_FORWARDS)):
        for n in range(len(spots)):
            series[log_row, n] = log(series[row, n])
    return series


@kernel
def reprice_chain(
    rows: FloatRows, terms: Terms, expiry: Expiry, spot: float, atm_vol: float, market: FloatRows, picks: IntRows
) -> None:
    """Each option's row holds its volatilities, and is overwritten with its prices. `spot` and `atm_vol` are today's.

    The early-exercise premium stays at today's rates.
    """
    # One more point, after the scenarios, is today's price and volatility.
    count, anchor = rows.shape[1], escrowed_spot(expiry, spot)
    vols, log_prices, grids = np.empty(count + 1), np.empty(count + 1), no_grids()
    last, gap = (0.0, 0.0, 0.0), 0.0
    is_sound = 0 < atm_vol < math.inf and 0 < anchor < math.inf
    for option in range(len(rows)):
        sign, strike, vol = terms.signs[option], terms.strikes[option], terms.vols[option]
        values, series = rows[option], picked(market, picks, option)
        vols[count], log_prices[count] = vol, log(anchor)
        for n in range(count):
            vols[n] = values[n]
        _european(values, sign, strike, vols, expiry.years, series)
        if not may_exercise_early(sign, expiry):
            continue
        # The grids are indexed by these numbers.
        if not (is_sound and is_finite(values) and is_finite(vols) and extremes(vols)[0] > 0):
            values[:] = np.nan
            continue
        for n in range(count):
            log_prices[n] = series[_LOG_ESCROWED, n]
        shares = shared_premiums(grids, sign, strike, vols, log_prices, expiry, atm_vol)
        unmoved = shares[count] * (anchor + strike)
        # An option has a row for each tail in which it is priced, and those rows share one gap.
        if (sign, strike, vol) != last:
            last, gap = (sign, strike, vol), _gap_to_own_tree(sign, strike, vol, expiry, spot, unmoved)
        _add_premiums(values, sign, strike, shares, gap, unmoved, series)


@kernel
def _gap_to_own_tree(sign: float, strike: float, vol: float, expiry: Expiry, spot: float, premium: float) -> float:
    """Today's price comes from the option's own tree, whose error must cancel in a profit. This is how far that tree's
    price lies above the one with this premium, if nothing moves.
    """
    if premium <= 0:
        return 0.0
    own, premiums = price_and_premiums(sign, strike, vol, vol, expiry, spot, 0.0)
    shared: float = max(own - premiums[1] + premium, payoff(sign, spot, strike))
    return min(max(own - shared, -_MOST_GAP * spot), _MOST_GAP * spot)


@kernel
def _european(values: Floats, sign: float, strike: float, vols: Floats, years: float, series: FloatRows) -> None:
    """Fill `values` as `black` would, but from the logs of the forwards, which all strikes share."""
    forwards, log_forwards, discounts = series[_FORWARDS], series[_LOG_FORWARDS], series[_DISCOUNTS]
    root, log_strike = math.sqrt(years), log(strike)
    for n in range(len(values)):
        deviation = vols[n] * root
        values[n] = (log_forwards[n] - log_strike) / deviation + 0.5 * deviation
    for n in range(len(values)):
        values[n] = discounts[n] * undiscounted(sign, forwards[n], strike, vols[n] * root, values[n])


@kernel
def _add_premiums(
    values: Floats, sign: float, strike: float, shares: Floats, gap: float, unmoved: float, series: FloatRows
) -> None:
    """max(value + premium + gap min(premium / unmoved, 1), payoff), where `unmoved` is today's premium."""
    escrowed, spots, rate = series[_ESCROWED], series[_SPOTS], gap / max(unmoved, 1e-300)
    for n in range(len(values)):
        premium = shares[n] * (escrowed[n] + strike)
        values[n] = max(values[n] + premium + rate * min(premium, unmoved), payoff(sign, spots[n], strike))
