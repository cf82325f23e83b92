"""The vanilla options of an expiry that outlives the horizon: their volatilities and values in the scenarios."""

from functools import cached_property

import numpy as np

from tailhouse.udfs.arrays import FloatRows, IntRows, Ints
from tailhouse.udfs.picking import EVERY_SCENARIO
from tailhouse.udfs.pricing import vanilla
from tailhouse.udfs.pricing.chains import Terms, market_series, reprice_chain
from tailhouse.udfs.pricing.expiry import RateMove, escrowed_prices
from tailhouse.udfs.scenarios.given import GivenVols
from tailhouse.udfs.scenarios.pivots import PIVOTS, PivotShocks, nearest_pivots
from tailhouse.udfs.scenarios.rates import CurveShocks
from tailhouse.udfs.scenarios.smile import ShockedSmile
from tailhouse.udfs.scenarios.volatility import SurfaceShocks
from tailhouse.udfs.valuation.expiries import HeldExpiry, Path, Shocks, Trees


class Chain:
    def __init__(self, held: HeldExpiry, path: Path, shocks: Shocks | GivenVols, curve: CurveShocks) -> None:
        self._held, self._trees, self._shocks = held, held.trees(path), shocks
        self._later = held.terms.after(path.years[-1])
        self.rates = RateMove(self._later, curve.shift(self._later.years), held.is_on_future)
        self._spots, self._below_zero = held.horizon_spots(path)
        self._goes_below_zero, self._atm_vol = self._below_zero.any(), held.smile.atm_vol
        self._forward = held.terms.forward(held.spot)
        # A pivot's row is filled in when an option first needs it.
        self._pivot_ratios, self._known_pivots = np.empty((PIVOTS, len(self._spots))), set[int]()

    def values(self, options: Ints, picks: IntRows = EVERY_SCENARIO) -> FloatRows:
        """A row for each of those places among the expiry's options. Only shared trees can take `picks`."""
        held, later, every, rates = self._held, self._later, self._held.options, self.rates
        terms = Terms(every.sign[options], every.strike[options], every.vol[options])
        rows = self._vols(terms, picks)
        if self._trees is Trees.SHARED:
            reprice_chain(rows, terms, later, held.spot, self._atm_vol, self._market, picks)
        elif self._trees is Trees.NARROW:
            vanilla.reprice_sparse(rows, terms.signs, terms.strikes, later, self._spots, rates.growth, rates.discount)
        else:
            for row, *option in zip(rows, *terms, strict=True):
                row[:] = vanilla.prices(vanilla.Option(*option), later, held.spot, self._spots, row, rates)
        if self._goes_below_zero:
            rows += (terms.signs < 0)[:, None] * (self._below_zero[picks] if len(picks) else self._below_zero)
        return rows

    def _vols(self, terms: Terms, picks: IntRows) -> FloatRows:
        shocks, years, atm_vol = self._shocks, self._held.terms.years, self._atm_vol
        if isinstance(shocks, SurfaceShocks):
            return self._smile.chain_vols(terms.strikes, terms.vols, picks)
        if isinstance(shocks, GivenVols):
            return shocks.vols(terms.vols[:, None], 0, years, atm_vol)
        assert isinstance(shocks, PivotShocks)
        pivots = nearest_pivots(years, np.log(terms.strikes / self._forward), terms.vols)
        for pivot in set(pivots.tolist()) - self._known_pivots:
            self._known_pivots.add(pivot)
            self._pivot_ratios[pivot] = shocks.aged(pivot, years, atm_vol)
        return shocks.chain_vols(terms.vols, pivots, self._pivot_ratios, picks)

    @cached_property
    def _smile(self) -> ShockedSmile:
        assert isinstance(self._shocks, SurfaceShocks)
        forwards = escrowed_prices(self._later, self._spots) * self.rates.growth
        return ShockedSmile(self._held.smile, self._held.terms.years, self._forward, forwards, self._shocks)

    @cached_property
    def _market(self) -> FloatRows:
        return market_series(self._later, self._spots, self.rates.growth, self.rates.discount)
