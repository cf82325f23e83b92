"""Prices from shared trees, at unchanged rates."""

import numpy as np

from tailhouse.udfs.picking import EVERY_SCENARIO
from tailhouse.udfs.pricing.chains import Terms, market_series, reprice_chain


def chain_prices(terms, expiry, spot, spots, vols, atm_vol, picks=EVERY_SCENARIO):
    market = market_series(expiry, spots, np.full(len(spots), expiry.growth), np.full(len(spots), expiry.discount))
    reprice_chain(rows := vols.copy(), terms, expiry, spot, atm_vol, market, picks)
    return rows


def shared_prices(option, expiry, spot, spots, vols, atm_vol=None):
    terms = Terms(*np.array([[option.sign], [option.strike], [option.vol]]))
    return chain_prices(terms, expiry, spot, spots, vols[None], atm_vol or option.vol)[0]
