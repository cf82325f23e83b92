"""Times each kernel beside its peer, on one thread, in one run. `make bench` runs it."""

import math
import platform
import time
from collections.abc import Callable

import numpy as np
import QuantLib as ql
from arch import arch_model
from scipy import special, stats
from skfolio.datasets import load_sp500_dataset

from tailhouse.udfs.marginals import nrig
from tailhouse.udfs.marginals.garch import fit_garch
from tailhouse.udfs.picking import EVERY_SCENARIO
from tailhouse.udfs.pricing.black import CALL, PUT, black
from tailhouse.udfs.pricing.chains import Terms, market_series, reprice_chain
from tailhouse.udfs.pricing.expiry import Expiry

SCENARIOS, RATE = 10_000, 0.05
_random = np.random.default_rng(0)
_moves = _random.standard_t(4, SCENARIOS)
SPOTS = 100 * np.exp(0.02 * _moves)
VOLS = 0.3 * np.exp(np.clip(0.06 * (_random.standard_normal(SCENARIOS) - _moves), -1.2, 1.2))

Task = Callable[[], object]


def race(name: str, peer: str, ours: Task, theirs: Task, rounds: int, calls: int, peer_scale: float = 1) -> None:
    """The sides take turns, and each keeps its best time, so that a busy moment favours neither."""
    best = [math.inf, math.inf]
    for _ in range(rounds):
        for side, task in enumerate((ours, theirs)):
            start = time.perf_counter()
            task()
            best[side] = min(best[side], (time.perf_counter() - start) / calls * 1000)
    best[1] *= peer_scale
    print(f"| {name} | {best[0]:.3f} | {peer} | {best[1]:,.2f} | {best[1] / best[0]:,.1f} |")


def garch() -> None:
    returns = 100 * np.log(load_sp500_dataset()).diff().to_numpy()[-2520:]
    series = [column - column.mean() for column in returns.T]
    race(
        "GJR-GARCH fit, 2,520 days",
        "arch",
        lambda: [fit_garch(one) for one in series],
        lambda: [arch_model(one, mean="Zero", p=1, o=1, q=1).fit(disp="off") for one in series],
        rounds=7,
        calls=len(series),
    )


def quantile() -> None:
    chances, law = _random.random(SCENARIOS), stats.genhyperbolic(0.5, 1, 0, 0, 1 / math.sqrt(2))
    race(
        "NRIG quantile, with its table",
        "SciPy `ppf`",
        lambda: nrig.quantile(special.logit(chances), 1.0),
        lambda: law.ppf(chances[:10]),
        rounds=5,
        calls=1,
        peer_scale=SCENARIOS / 10,
    )


def european() -> None:
    def with_numpy(strike: float) -> np.ndarray:
        deviations = VOLS * math.sqrt(0.5)
        d1 = np.log(SPOTS / strike) / deviations + deviations / 2
        return 0.98 * (SPOTS * special.ndtr(d1) - strike * special.ndtr(d1 - deviations))

    def with_kernel(strike: float) -> np.ndarray:
        return black(CALL, SPOTS, strike, VOLS, 0.5, 0.98)

    strikes = np.linspace(70, 130, 25)
    assert np.allclose(with_kernel(90.0), with_numpy(90.0), rtol=0, atol=1e-11)
    race(
        "European option",
        "NumPy and SciPy",
        lambda: [with_kernel(strike)[0] for strike in strikes],
        lambda: [with_numpy(strike)[0] for strike in strikes],
        rounds=100,
        calls=len(strikes),
    )


def american() -> None:
    """Puts, since a call without dividends needs no tree. Each is alone in its expiry, and so shares none.

    QuantLib prices a sample of the scenarios.
    """
    sample, today, basis = 250, ql.Date(2, 1, 2020), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    spot, vol = ql.SimpleQuote(100), ql.SimpleQuote(0.3)
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(spot),
        ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, basis)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(vol), basis)),
    )
    engine = ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.fastScheme())
    contracts = [(strike, days) for strike in (85.0, 100.0, 115.0) for days in (14, 45, 90, 180, 365, 730)]

    def with_quantlib(strike: float, days: int) -> list[float]:
        option = ql.VanillaOption(
            ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.AmericanExercise(today, today + days)
        )
        option.setPricingEngine(engine)
        values = []
        for n in range(sample):
            spot.setValue(SPOTS[n])
            vol.setValue(VOLS[n])
            values.append(option.NPV())
        return values

    def with_tree(strike: float, days: int) -> np.ndarray:
        expiry = Expiry(days / 365, RATE, 0.0, True, np.empty(0), np.empty(0))
        market = market_series(expiry, SPOTS, np.full(SCENARIOS, expiry.growth), np.full(SCENARIOS, expiry.discount))
        terms, rows = Terms(*np.array([[PUT], [strike], [0.3]])), VOLS[None].copy()
        reprice_chain(rows, terms, expiry, 100.0, 0.3, market, EVERY_SCENARIO)
        return rows[0]

    for contract in contracts:
        assert np.allclose(with_tree(*contract)[:sample], with_quantlib(*contract), rtol=0, atol=0.01)
    race(
        "American put",
        "QuantLib QdFp, fast",
        lambda: [with_tree(*contract)[0] for contract in contracts],
        lambda: [with_quantlib(*contract) for contract in contracts],
        rounds=10,
        calls=len(contracts),
        peer_scale=SCENARIOS / sample,
    )


if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}; {SCENARIOS:,} scenarios a call.\n")
    print("| Kernel | ms | Peer | Peer's ms | Ratio |\n|---|--:|---|--:|--:|")
    garch()
    quantile()
    european()
    american()
