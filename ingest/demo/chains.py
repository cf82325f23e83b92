"""Simulated option chains, with skew, quoted in cents around the model's price."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tailhouse.udfs.pricing.expiry import DAYS_A_YEAR, Expiry
from tailhouse.udfs.pricing.vanilla import Option, price


@dataclass(frozen=True)
class Chain:
    root: str
    spot: float
    atm_vol: float
    strike_step: float
    expiries: Sequence[date]
    is_american: bool = True
    dividends: Sequence[tuple[date, float]] = ()
    dividend_yield: float = 0.0
    skew: float = -0.35


def osi(root: str, expiry: date, option_type: str, strike: float) -> str:
    return f"{root}{expiry:%y%m%d}{option_type}{round(strike * 1000):08d}"


def quotes(chain: Chain, as_of: date, rate: float) -> Iterator[tuple[str, float, float, int]]:
    """Symbol, bid, ask and volume of every series within three standard deviations of the money."""
    for expiry in chain.expiries:
        years = (expiry - as_of).days / DAYS_A_YEAR
        due = [((day - as_of).days - 1, amount) for day, amount in chain.dividends if as_of < day <= expiry]
        times, amounts = np.array(due, float).reshape(-1, 2).T
        terms = Expiry(years, rate, chain.dividend_yield, chain.is_american, times / DAYS_A_YEAR, amounts.copy())
        forward, deviation = terms.forward(chain.spot), chain.atm_vol * math.sqrt(years)
        step = chain.strike_step * (1 if years < 0.2 else 2)
        low, high = (round(forward * math.exp(n * deviation) / step) for n in (-3.5, 2.5))
        for strike in step * np.arange(max(low - 1, 1), high + 2):
            # The SSVI smile of Gatheral and Jacquier, which is free of arbitrage.
            x = 0.7 * math.log(strike / forward) / deviation
            vol = chain.atm_vol * math.sqrt((1 + chain.skew * x + math.sqrt(x * x + 2 * chain.skew * x + 1)) / 2)
            for option_type, sign in (("C", 1.0), ("P", -1.0)):
                value = price(Option(sign, float(strike), vol), terms, chain.spot)
                half = 0.01 + 0.01 * value
                bid, ask = (
                    max(math.floor(100 * (value - half)), 0) / 100,
                    math.ceil(100 * (value + half)) / 100,
                )
                yield (
                    osi(chain.root, expiry, option_type, strike),
                    bid,
                    ask,
                    round(3000 * math.exp(-x * x - 3 * years)),
                )
