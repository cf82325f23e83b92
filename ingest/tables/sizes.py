"""Refuses tables that are each within their limits, but would together be too much to build on."""

import duckdb

from tailhouse.ingest import limits

_SIZES = """
select
    (select count(distinct account) from input.positions),
    (select count(distinct underlying) from input.needs),
    (select count(*) from input.needs),
    (select count(distinct scenario) from input.stress_scenarios)
"""
_LONGEST_NAME = """
select length(scenario), source_file || ', row ' || source_row from input.stress_scenarios order by 1 desc, 2 limit 1
"""
_MOST_EVENTS = "select count(distinct (date, kind)), symbol from input.events group by all order by 1 desc, 2 limit 1"
_LIMIT_FIGURES = """
with members as (select member, count(*) as accounts from input.accounts group by all)
select coalesce(sum(coalesce(accounts, 1) * if(measure = 'worst_stress_loss', ?, 1)), 0)
from input.limits left join members using (member)
"""
_SHIPPED_STRESSES = 15


def check_sizes(connection: duckdb.DuckDBPyConnection, scenarios: int) -> None:
    ((accounts, underlyings, symbols, stresses),) = connection.execute(_SIZES).fetchall()
    limits.check_accounts(accounts, scenarios)
    place = f"stress_scenarios, with {stresses:,} of them,"
    limits.STRESS_SCENARIOS.check(stresses, place)
    limits.STRESS_RESULTS.check(stresses * (accounts + underlyings), place)
    limits.STRESS_PRICES.check(stresses * symbols, place)
    for length, row in connection.execute(_LONGEST_NAME).fetchall():
        limits.SCENARIO_NAME.check(length, row)
    for events, symbol in connection.execute(_MOST_EVENTS).fetchall():
        limits.SYMBOL_EVENTS.check(events, f"The calendar of {symbol}")
    ((figures,),) = connection.execute(_LIMIT_FIGURES, [stresses + _SHIPPED_STRESSES]).fetchall()
    limits.LIMIT_FIGURES.check(figures, "The table limits")
