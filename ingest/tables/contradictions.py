"""Finds a row whose cells contradict each other, or that contradicts another row."""

import duckdb

from tailhouse.ingest.contract import Table
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.record import Reading, SetAside

# By table, the SQL that is true of a bad row, and what to say.
_RULES = {
    "add_ons": {
        "(amount is null) = (percent is null)": "an add-on is an amount or a percent. Fill exactly one.",
    },
    "limits": {
        "(account is null) = (member is null)": "a limit is on an account or on a member. Fill exactly one of the two.",
        "minimum is null and maximum is null": "the limit has no bound. Give a minimum, a maximum or both.",
        "minimum > maximum": "the minimum is above the maximum. Swap them.",
        "measure in ('worst_stress_loss', 'margin_call') and least(minimum, maximum) < 0": (
            "this measure is never below zero, since a loss or a call is positive. Give the most as the maximum."
        ),
    },
    "price_edits": {
        "action = 'replace' and close is null": "a replace edit has no close. Give the right one.",
    },
    "corporate_actions": {
        "kind = 'split' and amount = 0": "a split has the amount 0. Give new shares per old.",
    },
    "parameter_controls": {
        "(factor is null) = (class is null)": (
            "a control applies to a factor or to a class. Fill exactly one of the two."
        ),
        "minimum > maximum": "the minimum is above the maximum. Swap them.",
        "parameter in ('omega', 'shape') and maximum = 0": "omega and shape must stay above zero. Raise the maximum.",
    },
    "rates": {
        "(kind = 'future') <> (tenor like '%-%')": (
            "a future's tenor is its start date, and any other tenor is a length such as 3M."
        ),
    },
    "products": {
        "kind = 'future' and (deliverable_shares is not null or deliverable_cash > 0)": (
            "a future has a deliverable, which only an option can have. Clear it, and give its size as the multiplier."
        ),
    },
    "strategies": {
        "(delta is null) = (moneyness is null)": (
            "a strike is given by a delta or by a moneyness. Fill exactly one of the two."
        ),
        "if(option_type = 'C', delta, abs(delta)) < 0.01": (
            "the delta is below 0.01. Write 0.25 for a 25-delta option, and a negative quantity to sell it."
        ),
        "tenor like '%-%' or tenor = 'ON'": "the tenor is no length. Write one such as 7D, 2W or 1M.",
    },
    "stress_scenarios": {
        '("from" is null) <> ("to" is null) or "from" >= "to"': (
            "a replay runs from one day's close to a later day's. Give both from and to, the earlier first."
        ),
        'coalesce(price_pct, vol_pct, vol_points, rate_bp, days) is null and "from" is null': (
            "the row moves nothing. Fill price_pct, vol_pct, vol_points, rate_bp or days, or else from and to."
        ),
        "target is null and coalesce(price_pct, vol_pct, vol_points) is not null": (
            "the shock has no target. Name a symbol, a sector, a liquidity class or a kind, or write ALL."
        ),
    },
    "securities": {
        "leverage = 0": "the leverage is 0. Write 3 for a fund that moves three times its index, or -1.",
    },
    "treasuries": {
        "issued >= maturity": "it matures before it is issued. Check both dates.",
        "coupon_pct > 0 and coupon_pct < 0.125": (
            "the coupon is below any Treasury's, and looks like a fraction. Write 4.25 for 4.25%."
        ),
    },
    "treasury_yields": {
        "tenor like '%-%'": "the tenor is a date. Write a length such as 3M or 10Y.",
    },
}
# Rows with one name make a scenario, so a second spelling would take some of its shocks away.
_SPELLINGS = """
select arg_max(source_file || ', row ' || source_row, scenario), max(scenario), min(scenario)
from input.stress_scenarios
group by lower(replace(scenario, ' ', ''))
having min(scenario) < max(scenario)
order by all
limit 1
"""


def check_rows(connection: duckdb.DuckDBPyConnection, table: Table, reading: Reading) -> None:
    """A bad row of market data is set aside, and any other is refused."""
    for condition, message in _RULES.get(table.name, {}).items():
        returning = f"returning source_file, source_row, {table.subject or 'null'}"
        for file, row, subject in connection.execute(
            f"delete from input.{table.name} where {condition} {returning}"
        ).fetchall():
            if subject is None:
                raise InputError(f"{file}, row {row}: {message}")
            reading.set_aside.append(SetAside(table.name, file, row, subject, message))
    if table.key:
        key = ", ".join(f'"{name}"' for name in table.key)
        cells = ", ".join(f'"{column.name}"' for column in table.columns)
        for (places,) in connection.execute(
            f"select list(source_file || ', row ' || source_row order by source_file, source_row) as places "
            f"from input.{table.name} group by {key} having count(distinct ({cells})) > 1 order by places limit 1"
        ).fetchall():
            raise InputError(
                f"{' and '.join(places[:3])} differ, but have the same {' and '.join(table.key)}. Keep one."
            )
    if table.name == "stress_scenarios":
        for place, name, other in connection.execute(_SPELLINGS).fetchall():
            raise InputError(
                f'{place}: the scenarios "{name}" and "{other}" differ only in case or spaces. Spell them alike.'
            )
