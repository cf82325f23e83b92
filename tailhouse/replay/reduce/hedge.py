"""A tradable proxy of the index, and the number of its units that leaves an account the least total."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from tailhouse.replay.engine import Replay
from tailhouse.replay.reduce.copies import Trade, margins_after
from tailhouse.replay.reduce.shortlist import account_scenarios, estimated_shortfall, tail_count
from tailhouse.udfs.arrays import Floats

# The S&P 500 before any other index, a fund before a future, and the smallest and nearest future that outlasts a week.
_PROXIES = """
select symbol, symbol as account, 'position' as role, 1.0::double as quantity, '' as place,
    row_number() over (order by index <> 'SPX', index, kind, symbol <> 'SPY', multiplier, expiry, symbol) as choice
from tailhouse.priced_underlyings, tailhouse.settings
where
    index is not null and asset_class = 'equity' and price_age = 0
    and (kind = 'etf' or (kind = 'future' and expiry > as_of + 7))
order by choice
limit 3
"""
_UNIT = """
select units.underlying, units.symbol, units.value, simulated.pnl
from {valued_positions} as units
inner join {account_pnl} as simulated using (account)
inner join proxies using (account)
where simulated.status = 'ok'
order by proxies.choice
limit 1
"""
_STEPS_A_ROUND, _MOST_ROUNDS = 24, 8
# As a share of the hedge's size. The total is nearly flat around its minimum.
_CLOSE_ENOUGH = 0.01


@dataclass(frozen=True)
class Proxy:
    """Buying one unit, and its profit in each scenario."""

    unit: Trade
    pnl: Floats

    def trade(self, size: int) -> Trade:
        return replace(self.unit, quantity=float(size), cash=size * self.unit.cash + 0.0)


def find_proxy(replay: Replay) -> Proxy | None:
    replay.reset()
    replay.keep("contract_marks")
    if not replay.rows(f"create or replace table proxies as {_PROXIES}")[0][0]:
        return None
    replay.replace("stg_positions", "select * exclude (choice) from proxies")
    for underlying, symbol, value, pnl in replay.rows(replay.sql(_UNIT)):
        return Proxy(Trade(underlying, symbol, "position", 1.0, -value), np.array(pnl))
    return None


def best_hedge(replay: Replay, account: str, proxy: Proxy) -> tuple[Trade, dict[str, Any]] | None:
    """The trade and the margin after it, unless the best size is none.

    The stresses and the liquidation cost move the best size away from that of the least shortfall. So each round
    margins a grid of sizes, and the next looks between the neighbours of the best.
    """
    guess = _least_shortfall_size(account_scenarios(replay, account)[0], proxy.pnl, tail_count(replay))
    reach = max(abs(guess), _STEPS_A_ROUND / 2)
    low, high = guess - 1.2 * reach, guess + 1.2 * reach
    margins: dict[int, dict[str, Any]] = {}
    best = 0
    for _ in range(_MOST_ROUNDS):
        grid = np.linspace(low, high, _STEPS_A_ROUND + 1).round().astype(int).tolist()
        if not (sizes := sorted({0, *grid} - margins.keys())):
            break
        found = margins_after(replay, account, [(proxy.trade(size),) for size in sizes])
        margins |= {size: row for size, row in zip(sizes, found, strict=True) if row["status"] == "ok"}
        # Of sizes that leave the same total, the smallest.
        best = min(margins, key=lambda size: (round(margins[size]["total"], 2), abs(size)))
        step = (high - low) / _STEPS_A_ROUND
        width = step if grid[0] < best < grid[-1] else (high - low) / 2
        if width <= max(1, _CLOSE_ENOUGH * abs(best)):
            break
        low, high = best - width, best + width
    return (proxy.trade(best), margins[best]) if best else None


def _least_shortfall_size(pnl: Floats, unit: Floats, count: int) -> float:
    """Beyond `limit` the hedge alone has more shortfall than can be made up for, since shortfall is subadditive."""
    least = min(estimated_shortfall(unit, count), estimated_shortfall(-unit, count))
    limit = (estimated_shortfall(pnl, count) + estimated_shortfall(-pnl, count)) / least if least > 0 else 0
    if limit <= 0:
        return 0.0
    return float(minimize_scalar(lambda size: estimated_shortfall(pnl + size * unit, count), bounds=(-limit, limit)).x)
