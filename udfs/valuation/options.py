"""What each held option of one expiry is worth at the horizon, in every scenario."""

from collections.abc import Container, Iterator
from itertools import pairwise

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing import vanilla
from tailhouse.udfs.pricing.black import payoffs
from tailhouse.udfs.pricing.exotic_greeks import TodaysSmiles
from tailhouse.udfs.pricing.exotics import Exotic, Smiles, exotic_prices
from tailhouse.udfs.pricing.expiry import RateMove
from tailhouse.udfs.pricing.vanilla import Option
from tailhouse.udfs.scenarios.given import GivenVols
from tailhouse.udfs.scenarios.rates import CurveShocks
from tailhouse.udfs.valuation.chains import Chain
from tailhouse.udfs.valuation.exotics import shocked_smiles
from tailhouse.udfs.valuation.expiries import HeldExpiry, Path, Shocks
from tailhouse.udfs.valuation.one_volatility import shocked_volatility

# The options that are priced in one call fill at most so many cells, at one for each scenario.
_CELLS_A_CALL = 2**20


def option_pnl(
    held: HeldExpiry, path: Path, shocks: Shocks | GivenVols, curve: CurveShocks, wanted: Container[int]
) -> Iterator[tuple[int, Floats]]:
    """The number of each wanted contract, and its profit per unit of the underlying."""
    basis, every = held.spot / path.spot, held.options
    places = np.array([n for n, contract in enumerate(every.contract.tolist()) if contract in wanted], int)
    exotics = [exotic for exotic in held.exotics if exotic.contract in wanted]
    chain = Chain(held, path, shocks, curve) if held.expiry_day < 0 and (len(places) or exotics) else None

    for some in in_calls(every.sign[places], len(path.prices.close_2)):
        options = places[some]
        rows = chain.values(options) if chain else np.array([_settled(every.at(n), held, path, basis) for n in options])
        if may_be_exercised_for_dividends(held, path) and every.sign[options[0]] > 0:
            for n, row in zip(options, rows, strict=True):
                row[:] = _exercised_for_dividends(every.at(n), held, path, basis, row)
        rows -= every.price[options, None]
        yield from zip(every.contract[options].tolist(), rows, strict=True)

    for exotic in exotics:
        values = _exotic_values(exotic.terms, held, path, shocks, chain.rates if chain else None)
        yield exotic.contract, values - exotic.price


def may_be_exercised_for_dividends(held: HeldExpiry, path: Path) -> bool:
    """Whether a dividend goes ex inside the horizon for which the expiry's calls could be exercised."""
    return held.terms.is_american and held.is_physical and max(path.dividends.tolist()) > 0


def in_calls(signs: Floats, scenarios: int) -> Iterator[slice]:
    """The options to price in each call. Calls and puts share no trees, so they go apart."""
    most = max(_CELLS_A_CALL // scenarios, 1)
    changes = (signs[1:] != signs[:-1]).nonzero()[0] + 1
    for first, end in pairwise([0, *changes.tolist(), len(signs)]):
        yield from (slice(start, min(start + most, end)) for start in range(first, end, most))


def _exotic_values(
    terms: Exotic, held: HeldExpiry, path: Path, shocks: Shocks | GivenVols, rates: RateMove | None
) -> Floats:
    """A fixing inside the horizon takes that day's price."""
    elapsed, known = path.years[-1], terms.past()
    for day, years in zip(terms.fixings.day, terms.fixings.years, strict=True):
        if day > 0:
            is_open = held.settles_at_open and years > held.terms.years - 1e-9
            known.append(held.spot / path.spot * path.at(day, is_open))
    smiles: Smiles
    if held.surface:
        smiles = shocked_smiles(TodaysSmiles(held.surface, held.terms, held.spot, shocks.clock), shocks)
    else:
        assert not isinstance(shocks, GivenVols), "only a run of format 1 has no surface, and it has no stress tests"
        smiles = shocked_volatility(terms.vol, held.terms.years, elapsed, shocks)
    return exotic_prices(terms, held.terms, elapsed, known, held.horizon_spots(path)[0], smiles, rates)


def _settled(option: Option, held: HeldExpiry, path: Path, basis: float) -> Floats:
    """Cash settlement ends the risk. Physical settlement leaves shares, which are carried to the horizon."""
    payoff = payoffs(option.sign, basis * path.at(held.expiry_day, held.settles_at_open), option.strike)
    if not held.is_physical:
        return payoff
    shares = basis * path.share_value(held.expiry_day)
    # Unlike a comparison, the step keeps a NaN.
    exercised: Floats = np.heaviside(payoff - max(held.exercise_threshold - 1e-9, 0.0), 0.0)
    return exercised * option.sign * (shares - option.strike)


def _exercised_for_dividends(option: Option, held: HeldExpiry, path: Path, basis: float, values: Floats) -> Floats:
    """At the close before an ex-date, a call is exercised if that pays more than keeping it through the drop."""
    for day in (1, 0):
        if path.dividends[day] > 0 and not 0 <= held.expiry_day <= day:
            spots = basis * path.at(day)
            kept = held.terms.after(path.years[day + 1])._replace(years=held.terms.years - path.years[day])
            ex_spots = np.maximum(spots - path.dividends[day], 1e-6 * spots)
            keeping = vanilla.prices(option, kept, held.spot, ex_spots, np.full(len(spots), option.vol))
            exercised = basis * path.share_value(day) - option.strike
            values = np.where(spots - option.strike > keeping, exercised, values)
    return values
