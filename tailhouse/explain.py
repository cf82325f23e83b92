"""Why each account's total differs between two runs.

The change is taken in three steps: the second run's positions in the first run's market, then the second market
under the first run's settings, then its own settings. A position that the first market cannot value, such as a new
listing, joins after the market has changed.
"""

from pathlib import Path

import pyarrow as pa

from tailhouse.charges import CHARGES
from tailhouse.replay import Replay

# Input tables that are the user's choices, not observations, and so count as settings.
_CHOICES = (
    *("accounts", "add_ons", "parameter_controls", "liquidity_classes"),
    *("vega_grid", "vega_notional_grid", "delta_grid", "delta_notional_grid", "treasury_grid"),
)
_MOVERS = 3


def explain(first: Path, second: Path) -> pa.Table:
    """One row per account of either run. The changes are NULL where it is incomplete in one."""
    early, late = Replay(first), Replay(second)
    early.attach(second, "other")
    late.attach(first, "other")

    if _differ(early, "from {}.stg_positions select account, symbol, role, quantity"):
        early.replace("stg_positions", "from other.stg_positions")
    unvalued = early.connection.sql(
        f"select account, symbol, role from {early.build('valued_positions')} where problem is not null"
    ).to_arrow_table()
    late.connection.register("unvalued", unvalued)
    early.connection.register("unvalued", unvalued)
    valued = "from {}.stg_positions anti join unvalued using (account, symbol, role)"
    if len(unvalued):
        early.replace("stg_positions", valued.format("other"))
    late.connection.register("old_market", _totals(early))

    if _differ(late, "from {}.settings select * exclude (run_id, as_of)"):
        late.replace("settings", "select own.run_id, own.as_of, theirs.* exclude (run_id, as_of) " + _BOTH_SETTINGS)
    for name in _CHOICES:
        if _differ(late, f"from {{}}.input.{name} select * exclude (source_file, source_row)"):
            late.replace(f"input_{name}", f"from other.input.{name}")
    late.connection.register("old_settings", _totals(late))
    if len(unvalued):
        late.replace("stg_positions", valued.format("tailhouse"))
    late.connection.register("new_market", _totals(late))
    return late.connection.sql(_EXPLANATION).to_arrow_table()


def _differ(replay: Replay, query: str) -> bool:
    own, other = query.format("tailhouse"), query.format("other")
    return bool(replay.rows(f"(({own}) except all ({other})) union all (({other}) except all ({own})) limit 1"))


def _totals(replay: Replay) -> pa.Table:
    return replay.connection.sql(f"select account, total from {replay.build('margin')}").to_arrow_table()


def _amount(table: str, column: str = "total") -> str:
    """An account that is absent has no charge, and one that is incomplete an unknown one."""
    return f"if({table}.account is null, 0, {table}.{column})"


_BOTH_SETTINGS = "from tailhouse.settings as own, other.settings as theirs"
_EXPLANATION = f"""
with contributions as (
    select account, underlying, contribution from tailhouse.es_contributions
    union all
    select account, underlying, -contribution from other.es_contributions
),

moves as (select account, underlying, round(sum(contribution)) as change from contributions group by all),

movers as (
    select
        account,
        list(format('{{}} {{:+,.0f}}', underlying, change) order by abs(change) desc, underlying)[:{_MOVERS}] as named
    from moves
    where change <> 0
    group by all
)

select
    account,
    {_amount("a")} as total_before,
    {_amount("b")} as total_after,
    total_after - total_before as change,
    {", ".join(f"{_amount('b', name)} - {_amount('a', name)} as {name}" for name in CHARGES)},
    {_amount("old_market")} - total_before + {_amount("old_settings")} - {_amount("new_market")} as positions,
    if(change is null, null, {_amount("new_market")} - {_amount("old_market")}) as market,
    if(change is null, null, total_after - {_amount("old_settings")}) as settings,
    if(change is null, null, array_to_string(movers.named, ', ')) as largest_movers,
    coalesce(a.reason, b.reason) as reason
from other.margin as a
full join tailhouse.margin as b using (account)
left join old_market using (account)
left join new_market using (account)
left join old_settings using (account)
left join movers using (account)
order by account
"""
