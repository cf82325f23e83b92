"""Margins changed accounts without simulating again what has not changed. What-if and reduce both rest on it.

An account's scenarios are a sum over underlyings. So only the touched underlyings are simulated, as they are now and as
they were, and the difference is added to the stored scenarios. The two riskiest other stocks are simulated too, because
the concentration stress needs them apart.
"""

from tailhouse.replay.engine import Replay

# These describe an underlying in the same way whoever holds it, once a contract of such a kind on it is held.
_OF_UNDERLYINGS = {"price_models": "kind not in ('cash', 'treasury')", "held_surfaces": "kind = 'option'"}
# Only an account that was margined has scenarios to carry over.
_STORED = """
create or replace table origins as
select distinct account, origin from wanted where origin in (select account from tailhouse.margin where status = 'ok');

create or replace table stored as from tailhouse.valued_positions where account in (select origin from origins)
"""
# No user's account starts with a space, so `before` can name an account that holds the redone underlyings as they were.
_SPLIT = """
create or replace table redone as
with earlier as (
    select origins.account, symbol, role, quantity from origins inner join stored on origins.origin = stored.account
),
touched as (
    select coalesce(list(distinct symbols.underlying), []) as underlyings
    from wanted full join earlier using (account, symbol, role)
    inner join {held_symbols} as symbols using (symbol)
    where wanted.quantity is distinct from earlier.quantity
)
select unnest(underlyings) as underlying from touched
union
select unnest(list_filter(stocks, lambda stock: not list_contains(underlyings, stock))[:2])
from tailhouse.account_pnl, touched
where account in (select origin from origins);

create or replace table kept as
select * rename (account as origin) from stored anti join redone using (underlying);

create or replace table carried as select distinct origin, '  ' || origin as before from kept where is_simulated
"""
_TO_SIMULATE = """
select account, symbol, role, quantity, place from wanted anti join kept using (origin, symbol, role)
union all
select before, symbol, role, quantity, ''
from stored inner join carried on stored.account = carried.origin semi join redone using (underlying)
"""
# Haircuts are not asked for, so no collateral is pledged.
_VALUED = """
select * replace (false as is_pledged) from (
    from {valued_positions}
    union all by name select * exclude (origin) from origins inner join kept using (origin)
    union all by name select before as account from carried
)
"""
_CARRIED_PNL = """
select origins.account, before, pnl, perfect, zero
from origins inner join carried using (origin) inner join tailhouse.account_pnl as whole on origin = whole.account
"""


def hold_changed(replay: Replay, positions: str) -> None:
    """Make the replay hold the query's positions, so that its `margin` has a row for each of their accounts.

    The query has the columns of `stg_positions`, and an `origin`: the stored account whose scenarios are carried over.
    Its rows are left in the table `wanted`. `margin` also gets rows that are only workings.
    """
    run = replay.connection.execute
    run(f"create or replace table wanted as {positions}; {_STORED}")
    # The run has described and valued every symbol that anyone held, and that stands unless there is a new one.
    if has_new := bool(replay.rows("from wanted anti join tailhouse.held_symbols using (symbol) limit 1")):
        replay.replace("stg_positions", "select symbol from wanted union select symbol from stored")
        replay.build("held_symbols")
    replay.keep("held_symbols")
    run(replay.sql(_SPLIT))
    replay.replace("stg_positions", _TO_SIMULATE)
    if has_new:
        replay.replace("held_symbols", "from held_symbols semi join stg_positions using (symbol)")
        _keep_known_underlyings(replay)
    replay.build_side_by_side(["contract_numbers"], ["price_models", "volatility_models"])
    replay.keep("contract_numbers")
    replay.replace("valued_positions", replay.sql(_VALUED))
    replay.replace("carried_pnl", _CARRIED_PNL)
    replay.build_side_by_side(["base_charges", "stresses"], ["vega_costs", "delta_costs"])


def _keep_known_underlyings(replay: Replay) -> None:
    """A new contract on an underlying that the run has modelled needs no new model of it."""
    for model, kinds in _OF_UNDERLYINGS.items():
        held = f"select underlying from {{}} where problem is null and {kinds}"
        now, before = held.format(replay.build("held_contracts")), held.format("tailhouse.held_contracts")
        if replay.rows(f"select bool_and(underlying in ({before})) from ({now})")[0][0]:
            replay.keep(model)
