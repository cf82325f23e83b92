"""Many what-ifs of one account at once. Each choice of trades is made in a copy of the account.

The copies share the work of repricing. No user's account starts with a space, so a copy is a space and its number.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pyarrow as pa

from tailhouse.replay.carry_over import hold_changed
from tailhouse.replay.engine import Replay

_AFTER_TRADES = """
select account, symbol, role, sum(quantity) as quantity, 'trades' as place, origin
from (
    select copies.*, symbol, role, quantity
    from copies inner join tailhouse.stg_positions as held on copies.origin = held.account
    union all
    select copies.*, symbol, role, quantity from copies inner join trades using (account)
)
group by all
"""
# Each copy has its account's own description and add-ons.
_WITH_COPIES = """
from tailhouse.input.{table}
union all by name
select copies.account, own.* exclude (account)
from copies inner join tailhouse.input.{table} as own on origin = own.account
"""
_TRADED_AWAY = "select account, symbol, role, -quantity as quantity, 'trades' as place from trades"


@dataclass(frozen=True)
class Trade:
    """`cash` is what the trade brings in at the run's price."""

    underlying: str
    symbol: str
    role: str
    quantity: float
    cash: float


Choice = tuple[Trade, ...]


def margins_after(replay: Replay, account: str, choices: Sequence[Choice]) -> list[dict[str, Any]]:
    """The account's row of `margin` after each choice, without its cash."""
    _make_copies(replay, choices, account)
    for table in ("accounts", "add_ons"):
        replay.replace(f"input_{table}", _WITH_COPIES.format(table=table))
    hold_changed(replay, _AFTER_TRADES)
    return list(_in_order(replay, "from {margin}").to_pylist())


def held_alone(replay: Replay, choices: Sequence[Choice], query: str) -> pa.Table:
    """A query with one row per `account`, each of which holds nothing but what its choice trades away."""
    _make_copies(replay, choices)
    replay.replace("stg_positions", _TRADED_AWAY)
    # The run has described and valued every symbol that anyone held.
    if replay.rows("from trades anti join tailhouse.held_symbols using (symbol) limit 1"):
        replay.build("held_symbols")
    replay.keep("held_symbols")
    return _in_order(replay, query)


def trading_costs(replay: Replay, choices: Sequence[Choice]) -> list[float]:
    """What the run's liquidation model charges an account that holds nothing but what the choice trades away."""
    held_alone(replay, choices, "from copies")
    replay.replace("account_pnl", "select account, 'ok' as status from copies")
    replay.build("liquidation_costs")
    # Trading costs as much under a methodology that does not charge for it.
    replay.keep("liquidation_costs")
    replay.replace("settings", "select * replace (true as charges_liquidation) from tailhouse.settings")
    return list(_in_order(replay, "from {account_liquidation}")["liquidation_cost"].to_pylist())


def _make_copies(replay: Replay, choices: Sequence[Choice], origin: str = "") -> None:
    """Resets the replay, and gives it the tables `trades` and `copies`."""
    replay.reset()
    # A contract that is closed whole needs no mark, and those of the others stand.
    replay.keep("contract_marks")
    rows = [{"account": f" {n}", **asdict(trade)} for n, choice in enumerate(choices) for trade in choice]
    replay.connection.register("trades", pa.Table.from_pylist(rows))
    replay.rows("create or replace table copies as select distinct account, ? as origin from trades", [origin])


def _in_order(replay: Replay, query: str) -> pa.Table:
    return replay.query(f"from ({query}) semi join copies using (account) order by cast(account as int)")
