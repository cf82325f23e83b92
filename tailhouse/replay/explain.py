"""Why each account's total differs between two runs.

The change is taken in three steps: the second run's positions in the first run's market, then the second market
under the first run's settings, then its own settings. A position that the first market cannot value, such as a new
listing, joins after the market has changed.
"""

from pathlib import Path

import pyarrow as pa

from tailhouse.ingest.methodologies import BEFORE_THEY_EXISTED
from tailhouse.replay.charges import CHARGES
from tailhouse.replay.engine import Replay
from tailhouse.replay.movers import MOVERS

# Input tables that are the user's choices, not observations, and so count as settings.
_CHOICES = (
    *("accounts", "securities", "add_ons", "parameter_controls", "liquidity_classes"),
    *("vega_grid", "vega_notional_grid", "delta_grid", "delta_notional_grid", "treasury_grid"),
)
_NOT_COMPARED = ("source_file", "source_row", "run_id", "as_of")


def explain(first: Path, second: Path) -> pa.Table:
    """One row per account of either run. The changes are NULL where it is incomplete in one."""
    early, late = Replay(first), Replay(second)
    early.attach(second, "other")
    late.attach(first, "other")

    if _differ(early, "positions") or early.rows(f"{_SPLITS} limit 1"):
        early.replace("input_positions", _THEIR_POSITIONS)
    unvalued = early.query("select account, symbol, role from {valued_positions} where problem is not null")
    old_market = _totals_without(early, unvalued)

    # Only input tables are read from the other run, because its views would refer to this one.
    own, theirs = (late.connection.table(f"{run}.input.settings").columns for run in ("tailhouse", "other"))
    newer = [
        f"{value!r} as {name}" for name, value in BEFORE_THEY_EXISTED.items() if name in own and name not in theirs
    ]
    if newer or _differ(late, "settings"):
        taken = ", ".join([*(f"theirs.{name} as {name}" for name in _shared_columns(late, "settings")), *newer])
        both = "tailhouse.input.settings as own, other.input.settings as theirs"
        late.replace("input_settings", f"select own.* replace ({taken}) from {both}")
    for name in _CHOICES:
        _take_input(late, name)
    late.connection.register("old_settings", late.query(_TOTALS))
    late.connection.register("new_market", _totals_without(late, unvalued))
    late.connection.register("old_market", old_market)
    return late.connection.sql(_EXPLANATION).to_arrow_table()


def _take_input(replay: Replay, table: str) -> None:
    own, other = (replay.connection.table(f"{run}.input.{table}").columns for run in ("tailhouse", "other"))
    # A column that the other run's release lacked was blank there.
    newer = " or ".join(["false", *(f'"{name}" is not null' for name in own if name not in other)])
    if _differ(replay, table) or replay.rows(f"from tailhouse.input.{table} where {newer} limit 1"):
        replay.replace(f"input_{table}", _theirs(table))


def _theirs(table: str) -> str:
    """The other run's rows, with every column that this run's SQL reads."""
    return f"(from tailhouse.input.{table} limit 0) union all by name from other.input.{table}"


def _shared_columns(replay: Replay, table: str) -> list[str]:
    """Runs of two releases may not have the same ones."""
    own, other = (replay.connection.table(f"{run}.input.{table}").columns for run in ("tailhouse", "other"))
    return [f'"{name}"' for name in own if name in other and name not in _NOT_COMPARED]


def _differ(replay: Replay, table: str) -> bool:
    columns = ", ".join(_shared_columns(replay, table))
    own, other = (f"select {columns} from {run}.input.{table}" for run in ("tailhouse", "other"))
    return bool(replay.rows(f"({own} except all {other}) union all ({other} except all {own}) limit 1"))


def _totals_without(replay: Replay, positions: pa.Table) -> pa.Table:
    if len(positions):
        replay.connection.register("left_out", positions)
        kept = f"from {replay.build('stg_positions')} anti join left_out using (account, symbol, role)"
        replay.replace("stg_positions", kept)
    return replay.query(_TOTALS)


def _amount(table: str, column: str = "total") -> str:
    """An account that is absent has no charge, and one that is incomplete an unknown one."""
    return f"if({table}.account is null, 0, {table}.{column})"


# How many of the second run's shares one of the first's is, whichever run is the later.
_SPLITS = """
select symbol, product(ratio) as ratio from (
    select symbol, split as ratio from other.applied_actions where date > (select as_of from tailhouse.input.settings)
    union all
    select symbol, 1 / split from tailhouse.applied_actions where date > (select as_of from other.input.settings)
)
where ratio <> 1
group by all
"""
_THEIR_POSITIONS = f"""
select positions.* replace (quantity / coalesce(ratio, 1) as quantity)
from ({_theirs("positions")}) as positions left join ({_SPLITS}) using (symbol)
"""
_TOTALS = "select account, total from {margin}"
_EXPLANATION = f"""
select
    account,
    {_amount("a")} as total_before,
    {_amount("b")} as total_after,
    total_after - total_before as change,
    {", ".join(f"{_amount('b', name)} - {_amount('a', name)} as {name}" for name in CHARGES)},
    {_amount("old_market")} - total_before + {_amount("old_settings")} - {_amount("new_market")} as positions,
    if(change is null, null, {_amount("new_market")} - {_amount("old_market")}) as market,
    if(change is null, null, total_after - {_amount("old_settings")}) as settings,
    if(change is null, null, movers.largest_movers) as largest_movers,
    coalesce(a.reason, b.reason) as reason
from other.margin as a
full join tailhouse.margin as b using (account)
left join old_market using (account)
left join new_market using (account)
left join old_settings using (account)
left join ({MOVERS}) as movers using (account)
order by account
"""
