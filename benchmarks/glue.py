"""The peer: one stock's calibration, simulation and repricing, glued from arch, NumPy, SciPy and QuantLib.

It follows the manual with the default settings, and shares no formula with tailhouse. It is handed tailhouse's random
draws, so that the two can be compared scenario by scenario, and for free its smiles and rate shocks.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import QuantLib as ql
from arch import arch_model
from arch.univariate import SkewStudent
from scipy import optimize, stats
from scipy.stats.sampling import NumericalInversePolynomial

from tailhouse.udfs.copula.draws import Simulation

DRAWS = Simulation(seed=1, scenarios=10_000, copula_days=500)
ELAPSED, MONTH = 2 / 365, 30 / 365
KEY_TENORS, TERM_RESIDUALS = np.array([0.25, 0.5, 1, 2]), np.array([0.17, 0.15, 0.12, 0.08])


@dataclass
class Stock:
    """Each option has its symbol, sign, strike, price, spot, terms, smile and rate shifts."""

    name: str
    closes: np.ndarray
    atm_curve: list[dict[str, float]]
    options: list[dict[str, Any]]


def unit_profits(stock: Stock) -> dict[str, np.ndarray]:
    """The profit on one share, and on each option on one share, in every scenario."""
    normal, growth = _simulate_price(stock)
    surface = _Surface(stock, normal)
    profits = {option["symbol"]: _reprice(option, growth, surface) - option["price"] for option in stock.options}
    return profits | {stock.name: stock.closes[-1] * (growth - 1)}


@cache
def shared_draws() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    normals = DRAWS.generator("copula").standard_normal((DRAWS.copula_days, DRAWS.scenarios))
    mixing = np.sqrt(4 / DRAWS.generator("mixing").chisquare(4, DRAWS.scenarios))
    return normals, mixing, DRAWS.generator("second day").permutation(DRAWS.scenarios)


def _nrig(shape: float) -> Any:
    return stats.genhyperbolic(0.5, shape, 0, 0, shape / np.sqrt(1 + shape))


def _simulate_price(stock: Stock) -> tuple[np.ndarray, np.ndarray]:
    returns = np.diff(np.log(stock.closes))
    returns -= returns.mean()
    unit = returns.std()
    fit = arch_model(returns / unit, mean="Zero", p=1, o=1, q=1, rescale=False).fit(disp="off", backcast=1.0)
    omega, alpha, gamma, beta = fit.params
    log_shape = optimize.minimize_scalar(
        lambda x: -_nrig(np.exp(x)).logpdf(fit.std_resid).sum(), bounds=np.log([0.1, 100]), method="bounded"
    ).x
    scores = stats.t.ppf(stats.rankdata(fit.std_resid[-6:-506:-1]) / 501, 4)
    normals, mixing, second_day = shared_draws()
    normal = (scores - scores.mean()) / np.linalg.norm(scores - scores.mean()) @ normals
    shocks = NumericalInversePolynomial(_nrig(np.exp(log_shape)), center=0, domain=(-50, 50)).ppf(
        stats.t.cdf(normal * mixing, 4)
    )
    first = max(fit.forecast(horizon=1).variance.iloc[-1, 0], 1)
    day_1 = np.sqrt(first) * shocks
    second = np.maximum(omega + (alpha + gamma * (day_1 < 0)) * day_1**2 + beta * first, 1)
    return normal, np.exp(unit * (day_1 + np.sqrt(second) * shocks[second_day]))


class _Surface:
    """The shocks to a stock's forward variance, in steps of two days."""

    def __init__(self, stock: Stock, price_normal: np.ndarray) -> None:
        factor, (_, mixing, second_day) = f"{stock.name}:ATM", shared_draws()
        normal = -0.5 * price_normal + np.sqrt(0.75) * DRAWS.normal("own", factor)
        shocks = SkewStudent().ppf(stats.t.cdf(normal * mixing, 4), [4, 0.12])
        level = np.clip((shocks + shocks[second_day]) / np.sqrt(252), -1.2, 1.2)

        random = DRAWS.generator("term", factor)
        correlation = np.sqrt(np.minimum.outer(KEY_TENORS, KEY_TENORS) / np.maximum.outer(KEY_TENORS, KEY_TENORS))
        residuals = np.linalg.cholesky(correlation) @ random.standard_normal((4, DRAWS.scenarios))
        residuals *= TERM_RESIDUALS[:, None] * np.sqrt(2 / 252 * 2 / random.chisquare(4, DRAWS.scenarios))

        years, variances = np.array([list(point.values()) for point in stock.atm_curve]).T
        self.times = np.arange(190) * ELAPSED
        inside = np.clip(self.times + ELAPSED, years[0], years[-1])
        self.today = np.interp(inside, years, variances) / inside * self.times
        month_vol = np.sqrt(np.interp(max(MONTH, years[0]), years, variances) / max(MONTH, years[0]))
        self.decay = np.clip(0.45 - 0.1 * np.log(month_vol / 0.12), 0.3, 0.5)
        hats = np.array([np.interp(self.times, [MONTH, *KEY_TENORS], [0, *row]) for row in np.diag(KEY_TENORS)])
        integrals = np.outer(self.times * self.weight(self.times), level) + hats.T @ np.clip(residuals, -1.2, 1.2)
        self.multipliers = np.exp(2 * np.diff(integrals, axis=0) / ELAPSED)
        self.skew = -0.1 * month_vol * (self.atm_ratio(MONTH) - 1) + 0.003 * DRAWS.normal("skew", factor)

    def weight(self, years: Any) -> Any:
        return (np.maximum(years, 10 / 365) / MONTH) ** -self.decay

    def atm_ratio(self, years: float) -> np.ndarray:
        pieces = np.diff(np.interp(np.minimum(self.times, years), self.times, self.today))
        return np.sqrt(pieces @ self.multipliers / pieces.sum())


def _reprice(option: dict[str, Any], growth: np.ndarray, surface: _Surface) -> np.ndarray:
    terms, strike, spots = option["terms"], option["strike"], option["spot"] * growth
    left, rates = terms["years"] - ELAPSED, terms["rate"] + option["rate_shifts"]
    points, vols = np.array([list(point.values()) for point in option["smile"]]).T
    ratio, at_money = surface.atm_ratio(left), np.interp(0, points, vols)
    moneyness = (np.log(strike / spots) - (rates - terms["borrow"]) * left) / (ratio * at_money * np.sqrt(left))
    scaled = ratio * np.interp(moneyness * at_money * np.sqrt(terms["years"]), points, vols)
    shocked = np.maximum(scaled + surface.skew * surface.weight(left) * np.clip(moneyness, -3, 3), scaled / 4)

    today, basis = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    spot, vol = ql.SimpleQuote(), ql.SimpleQuote()
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(spot),
        ql.YieldTermStructureHandle(ql.FlatForward(today, terms["borrow"], basis)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, terms["rate"], basis)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(vol), basis)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if option["sign"] > 0 else ql.Option.Put, strike)
    contract = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + round(365 * left)))
    contract.setPricingEngine(ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.fastScheme()))
    values = []
    for scenario in zip(spots.tolist(), shocked.tolist(), strict=True):
        spot.setValue(scenario[0])
        vol.setValue(scenario[1])
        values.append(contract.NPV())

    def european(rate: Any) -> np.ndarray:
        shares, cash = spots * np.exp(-terms["borrow"] * left), strike * np.exp(-rate * left)
        deviation = option["sign"] * shocked * np.sqrt(left)
        d1 = np.log(shares / cash) / deviation + deviation / 2
        return option["sign"] * (shares * stats.norm.cdf(d1) - cash * stats.norm.cdf(d1 - deviation))

    # The method keeps the early-exercise premium at today's rates.
    return np.maximum(values + european(rates) - european(terms["rate"]), option["sign"] * (spots - strike))
