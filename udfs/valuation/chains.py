"""The vanilla options of an expiry that outlives the horizon: their volatilities and values in the scenarios."""

from functools import cached_property

import numpy as np

from tailhouse.udfs.arrays import FloatRows, Floats, IntRows, Ints
from tailhouse.udfs.picking import EVERY_SCENARIO
from tailhouse.udfs.pricing import vanilla
from tailhouse.udfs.pricing.chains import Terms, market_series, reprice_chain
from tailhouse.udfs.pricing.expiry import RateMove
from tailhouse.udfs.scenarios.given import GivenRates, GivenVols
from tailhouse.udfs.scenarios.pivots import PivotShocks, nearest_pivots
from tailhouse.udfs.scenarios.rates import CurveShocks
from tailhouse.udfs.scenarios.smile import ShockedSmile
from tailhouse.udfs.scenarios.volatility import SurfaceShocks
from tailhouse.udfs.valuation.expiries import HeldExpiry, Path, Shocks, Trees


class Chain:
    def __init__(
        self, held: HeldExpiry, path: Path, shocks: Shocks | GivenVols, curve: CurveShocks | GivenRates
    ) -> None:
        self._held, self._trees, self._shocks = held, path.trees, shocks
        self._later = held.terms.after(path.years[-1])
        self.rates = RateMove(self._later, curve.shift(self._later.years), held.is_on_future)
        self._spots, self._below_zero = held.horizon_spots(path)
        self._forward, self._pivot_ratios = held.terms.forward(held.spot), dict[int, Floats]()

    def values(self, options: Ints, picks: IntRows = EVERY_SCENARIO) -> FloatRows:
        """A row for each of those places among the expiry's options. Only shared trees can take `picks`."""
        held, later, every = self._held, self._later, self._held.options
        terms = Terms(every.sign[options], every.strike[options], every.vol[options])
        rows = self._vols(terms, picks)
        if self._trees is Trees.SHARED:
            reprice_chain(rows, terms, later, held.spot, held.smile.atm_vol, self._market, picks)
        else:
            prices = vanilla.sparse_prices if self._trees is Trees.NARROW else vanilla.prices
            for row, *option in zip(rows, *terms, strict=True):
                row[:] = prices(vanilla.Option(*option), later, held.spot, self._spots, row, self.rates)
        if self._below_zero.any():
            rows += (terms.signs < 0)[:, None] * (self._below_zero[picks] if len(picks) else self._below_zero)
        return rows

    def _vols(self, terms: Terms, picks: IntRows) -> FloatRows:
        shocks, years, atm_vol = self._shocks, self._held.terms.years, self._held.smile.atm_vol
        if isinstance(shocks, SurfaceShocks):
            return self._smile.chain_vols(terms.strikes, terms.vols, picks)
        if isinstance(shocks, GivenVols):
            return shocks.vols(terms.vols[:, None], 0, years, atm_vol)
        assert isinstance(shocks, PivotShocks)
        pivots = nearest_pivots(years, np.log(terms.strikes / self._forward), terms.vols)
        pivots, places = np.unique(pivots, return_inverse=True)
        for pivot in set(pivots.tolist()) - set(self._pivot_ratios):
            self._pivot_ratios[pivot] = shocks.aged(pivot, years, atm_vol)
        ratios = np.array([self._pivot_ratios[pivot] for pivot in pivots.tolist()])
        rows = ratios[places[:, None], picks] if len(picks) else ratios[places]
        return shocks.shocked(terms.vols[:, None], rows, out=rows)

    @cached_property
    def _smile(self) -> ShockedSmile:
        assert isinstance(self._shocks, SurfaceShocks)
        forwards = self._later.escrowed(self._spots) * self.rates.growth
        return ShockedSmile(self._held.smile, self._held.terms.years, self._forward, forwards, self._shocks)

    @cached_property
    def _market(self) -> FloatRows:
        return market_series(self._later, self._spots, self.rates.growth, self.rates.discount)
