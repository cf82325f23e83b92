"""What an account could close, and which of those closings are worth a what-if."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pyarrow as pa

from tailhouse.replay.engine import Replay
from tailhouse.replay.reduce.copies import Choice, Trade, held_alone
from tailhouse.udfs.arrays import Floats, Ints

# Each step keeps this many candidates beyond those to be shown, because an estimate sees only part of the total.
_LARGEST_POSITIONS, _LARGEST_UNDERLYINGS, _SPARE = 150, 60, 10
_CORRELATIONS = ("pnl", "perfect", "zero")

_HELD = """
select underlying, symbol, role, -held.quantity, held.value, parts.contribution
from tailhouse.valued_positions as held
inner join tailhouse.es_contributions as parts using (account, underlying, symbol, role)
where account = ? and held.is_simulated
order by underlying, symbol, role
"""


@dataclass(frozen=True)
class Candidate:
    """`action` is `underlying`, `position` or `hedge`. `contribution` is to the account's shortfall."""

    action: str
    trades: Choice
    contribution: float = 0


def closings(replay: Replay, account: str) -> list[Candidate]:
    """Of each underlying's positions together, and of each alone. Collateral and loans go only alone."""
    parts = {Trade(*trade): contribution for *trade, contribution in replay.rows(_HELD, [account])}
    positions = (trade for trade in parts if trade.role == "position")
    wholes = [tuple(trades) for _, trades in groupby(positions, lambda trade: trade.underlying)]
    alone = {whole[0] for whole in wholes if len(whole) == 1}
    return [
        *(Candidate("underlying", whole, sum(parts[trade] for trade in whole)) for whole in wholes),
        *(Candidate("position", (trade,), part) for trade, part in parts.items() if trade not in alone),
    ]


def shortlist(
    replay: Replay, account: str, candidates: Sequence[Candidate], costs: Sequence[float], top: int
) -> list[int]:
    """The numbers of the candidates that may be among the `top` of their action, at either end.

    Shortfall is convex, so a closing lowers it by no more than its stored contribution. Only the largest are therefore
    valued in the run's scenarios. A closing may also free its liquidation cost and its wrong-way charge.
    """
    count = top + _SPARE
    wholes, parts = (np.flatnonzero([one.action == name for one in candidates]) for name in ("underlying", "position"))
    if max(len(wholes), len(parts)) <= 2 * count:
        return list(range(len(candidates)))
    risks = _risk_ranks(replay, account, candidates)
    charges = np.array(costs) + _losses_at_zero(replay, account, candidates)
    sizes = -np.abs([candidate.contribution for candidate in candidates]) - np.abs(charges)
    wholes = _least(wholes, top + _LARGEST_UNDERLYINGS, sizes, risks)
    parts = _least(parts, top + _LARGEST_POSITIONS, sizes)
    valued, rises = [*wholes.tolist(), *parts.tolist()], np.zeros(len(candidates))
    rises[valued] = _estimated_rises(replay, account, [candidates[n].trades for n in valued])
    chosen = [_least(numbers, count, rises, rises - charges, -rises, charges - rises) for numbers in (wholes, parts)]
    # The concentration stress charges for the two riskiest stocks, which the estimate does not see.
    return sorted({*np.concatenate(chosen).tolist(), *wholes[np.isin(risks[wholes], (0, 1))].tolist()})


def account_scenarios(replay: Replay, account: str) -> Floats:
    """One row each for historical, perfect and zero correlation."""
    stored = replay.query(f"select {', '.join(_CORRELATIONS)} from tailhouse.account_pnl where account = ?", [account])
    return _scenarios(stored, 0)


def estimated_shortfall(pnl: Floats, tail_count: int) -> float:
    """Only for choosing what to confirm. Every figure that is shown comes from the models."""
    return -float(np.partition(pnl, tail_count - 1)[:tail_count].mean())


def tail_count(replay: Replay) -> int:
    return int(replay.rows("select tail_count from tailhouse.tail_sizes")[0][0])


def _least(numbers: Ints, count: int, *measures: Floats) -> Ints:
    """Those of the numbers that are among the `count` least by any of the measures."""
    return np.unique([numbers[np.argsort(measure[numbers], kind="stable")[:count]] for measure in measures])


def _risk_ranks(replay: Replay, account: str, candidates: Sequence[Candidate]) -> Floats:
    """Of each candidate's stock by its own risk, from 0. Any other underlying has no rank, and comes before them."""
    stocks = replay.rows("select unnest(stocks) from tailhouse.account_pnl where account = ?", [account])
    ranks = {stock: rank for rank, (stock,) in enumerate(stocks)}
    return np.array([ranks.get(candidate.trades[0].underlying, -1) for candidate in candidates], dtype=float)


def _losses_at_zero(replay: Replay, account: str, candidates: Sequence[Candidate]) -> list[float]:
    """On the securities of the account's own member."""
    query = "select symbol, role, loss_at_zero from tailhouse.valued_positions where account = ? and loss_at_zero <> 0"
    rows = replay.rows(query, [account]) if replay.has("falls_to_zero") else []
    losses = {(symbol, role): loss for symbol, role, loss in rows}
    return [sum(losses.get((trade.symbol, trade.role), 0) for trade in one.trades) for one in candidates]


def _estimated_rises(replay: Replay, account: str, choices: Sequence[Choice]) -> list[float]:
    """In the shortfall, with the share of the worst correlation's that the dependence stress would add."""
    whole, count = account_scenarios(replay, account), tail_count(replay)
    ((weight, far),) = replay.rows(
        "select dependence_weight, stress_count from tailhouse.settings, tailhouse.tail_sizes"
    )

    def estimate(scenarios: Floats) -> float:
        base, stressed = estimated_shortfall(scenarios[0], count), [estimated_shortfall(pnl, far) for pnl in scenarios]
        return float(base + weight * (max(stressed) - base))

    parts = held_alone(replay, choices, f"select account, {', '.join(_CORRELATIONS)} from {{account_pnl}}")
    before = estimate(whole)
    return [estimate(whole - _scenarios(parts, n)) - before for n in range(len(choices))]


def _scenarios(accounts: pa.Table, row: int) -> Floats:
    return np.array([accounts[name][row].values.to_numpy() for name in _CORRELATIONS], dtype=float)
