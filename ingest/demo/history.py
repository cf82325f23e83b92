"""Simulated price histories: one market factor with clustered, fat-tailed shocks, and companies that follow it."""

from dataclasses import dataclass

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.pricing.expiry import BUSINESS_DAYS_A_YEAR


@dataclass(frozen=True)
class Listing:
    """A made-up security. Volatility and dividend yield are annual; `days` limits its history."""

    symbol: str
    price: float
    beta: float
    own_vol: float
    dollar_volume: float
    dividend_yield: float = 0.0
    days: int | None = None


def clustered_returns(random: np.random.Generator, days: int, vol: float) -> tuple[Floats, Floats]:
    """Daily returns from a GJR-GARCH with t5 shocks, and the annual volatility expected after each."""
    shocks = random.standard_t(5, days) * np.sqrt(3 / 5)
    long_run = variance = vol**2 / BUSINESS_DAYS_A_YEAR
    returns, variances = np.empty(days), np.empty(days)
    for day, shock in enumerate(shocks):
        returns[day] = move = variance**0.5 * shock
        variances[day] = variance = 0.03 * long_run + (0.13 if move < 0 else 0.01) * move**2 + 0.9 * variance
    return returns, np.sqrt(variances * BUSINESS_DAYS_A_YEAR)


def closes(returns: Floats, last: float, payouts: Floats) -> Floats:
    """Prices that end at `last`, given total returns and the share of the price that each day pays out."""
    logs = np.cumsum(returns - np.log1p(payouts))
    prices: Floats = last * np.exp(logs - logs[-1])
    return prices


def volatility_index(random: np.random.Generator, returns: Floats, vols: Floats) -> Floats:
    """An index in percent that tracks the market's volatility, and jumps when the market falls."""
    surprise, level = -5 * returns + 0.025 * random.standard_normal(len(returns)), 0.0
    premium = np.array([level := 0.9 * level + shock for shock in surprise])
    index: Floats = 100 * np.sqrt(0.7 * vols**2 + 0.3 * np.mean(vols**2)) * 1.1 * np.exp(premium)
    return index


def session_returns(random: np.random.Generator, returns: Floats) -> Floats:
    """The part of each day's return that comes after the open: 65% of its variance."""
    sizes = np.sqrt(np.convolve(returns**2, np.ones(21) / 21, "same"))
    sessions: Floats = 0.65 * returns + np.sqrt(0.65 * 0.35) * sizes * random.standard_normal(len(returns))
    return sessions
