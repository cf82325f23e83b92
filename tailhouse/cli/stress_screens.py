"""What `stress` prints. CSV and JSON get the rows of `stress_results`. A screen returns its errors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailhouse.cli.rows import Format, print_rows
from tailhouse.cli.terminal import one_line, warn
from tailhouse.messages import counted
from tailhouse.store.connections import literal

if TYPE_CHECKING:
    import duckdb

    from tailhouse.replay.engine import Replay

_UNDERLYINGS_SHOWN = 20

_DOLLARS = "pnl, beyond_margin, beyond_assets"
_WORST_OF_EACH = f"""
select account, if(pnl is null, null, scenario) as "worst scenario", {_DOLLARS}
from asked
qualify row_number() over (partition by account order by pnl nulls first, scenario) = 1
order by account
"""
_REVERSE = """
select
    'S&P 500 ' || direction as "to use up",
    first(said) filter (amount = 'margin_pct') as margin,
    first(said) filter (amount = 'excess_pct') as excess,
    first(said) filter (amount = 'assets_pct') as assets
from (
    select *, case when pct is null then 'never' when pct = 0 then 'used up' else format('{:+.1f}%', pct) end as said
    from reverse_stress unpivot include nulls (pct for amount in (margin_pct, excess_pct, assets_pct))
    where account = getvariable('account') and is_complete
)
group by direction
order by direction
"""
_GAPS = """
select
    account || ' has no figures' || coalesce(
        '. ' || any_value(reason),
        ' in ' || min(scenario) || ', where something that it holds has no finite value. See stress_positions.'
    )
from asked inner join tailhouse.margin using (account)
where pnl is null
group by account
order by account
"""
# A Treasury has no move of its own.
_MOVES = """
select
    underlying,
    coalesce(
        format('{:+.1f}%', price_pct + 0),
        (select format('{:+.0f} bp', min(rate_bp)) from {stress_moves} where held.underlying = 'US Treasury')
    ) as move,
    case
        when price_source like '%beta' then format('{} {:.2f} to {}', replace(price_source, '_', ' '), beta, follows)
        when follows is not null then concat('follows ', follows, format(' x {:g}', nullif(beta, 1)))
        else price_source
    end as source,
    nullif(concat_ws(
        ' ',
        if(vol_pct <> 0, format('{:+.0f}%', vol_pct), null),
        if(vol_points <> 0 or vol_pct = 0, format('{:+.1f} pts', vol_points + 0), null)
    ), '') as volatility,
    vol_source as source,
    pnl
from (
    select underlying, if(count(pnl) = count(*), sum(pnl), null) as pnl
    from {stress_positions}
    where account = getvariable('account') and underlying in (select underlying from {books})
    group by all
) as held
left join {stress_moves} using (underlying)
order by pnl nulls first, underlying
"""


def print_stored(connection: duckdb.DuckDBPyConnection, account: str | None, style: Format) -> list[str]:
    """For one account every scenario and its reverse stress, and else each account's worst scenario and the cover."""
    _choose(connection, "stress_results", account)
    if not connection.sql("from asked limit 1").fetchall():
        warn("This run has no stress scenarios, because stress_tests is off. Give --shock, or --from and --to.")
    if style is not Format.TABLE:
        _print(connection, "from asked", style)
    elif account is None:
        _print(connection, _WORST_OF_EACH)
        _print_cover(connection, "stress_cover")
    else:
        _print(connection, f"select scenario, {_DOLLARS} from asked order by pnl nulls first, scenario")
        _print(connection, _REVERSE, is_further=True)
    return [gap for (gap,) in connection.sql(_GAPS).fetchall()]


def print_asked(replay: Replay, account: str | None, style: Format) -> list[str]:
    """Each account's result, and then the cover, or for one account what moved."""
    connection = replay.connection
    _choose(connection, replay.build("stress_results"), account)
    if style is not Format.TABLE:
        _print(connection, "from asked", style)
    else:
        _print(connection, f"select account, {_DOLLARS} from asked order by pnl nulls first, account")
        if account is None:
            _print_cover(connection, replay.build("stress_cover"))
        else:
            _print_moves(replay)
    return [gap for (gap,) in connection.sql(_GAPS).fetchall()]


def _choose(connection: duckdb.DuckDBPyConnection, results: str, account: str | None) -> None:
    # A bound parameter would make DuckDB import pandas, which takes longer than all the rest.
    name = "null::varchar" if account is None else literal(account)
    connection.execute(f"set variable account = {name}")
    chosen = f"from {results} where account = coalesce(getvariable('account'), account)"
    connection.execute(f"create or replace temp table asked as {chosen}")


def _print(
    connection: duckdb.DuckDBPyConnection, query: str, style: Format = Format.TABLE, is_further: bool = False
) -> None:
    result = connection.execute(query)
    if (rows := result.fetchall()) or not is_further:
        print("\n" * is_further, end="")
        print_rows([column[0] for column in result.description], rows, style, in_dollars=True)


def _print_moves(replay: Replay) -> None:
    result = replay.connection.execute(replay.sql(_MOVES))
    columns, rows = [column[0] for column in result.description], result.fetchall()
    if len(rest := rows[_UNDERLYINGS_SHOWN:]) > 1:
        whole = None if any(row[-1] is None for row in rest) else sum(row[-1] for row in rest)
        rows[_UNDERLYINGS_SHOWN:] = [(counted(len(rest), "other[|s]"), *[None] * (len(columns) - 2), whole)]
    if rows:
        print()
        print_rows(columns, rows, Format.TABLE, in_dollars=True)


def _print_cover(connection: duckdb.DuckDBPyConnection, relation: str) -> None:
    covers = connection.sql(f"select cover, known_loss, members, scenario, incomplete_accounts from {relation}")
    for n, (cover, loss, members, scenario, incomplete) in enumerate(sorted(covers.fetchall())):
        found = f"{loss:,.0f} beyond margin, from {members} in {scenario}" if loss else "no loss goes beyond margin"
        caveat = f" That leaves out the members of {counted(incomplete, 'account[|s]')} without figures."
        print("\n" * (n == 0) + one_line(f"Cover {cover}: {found}.") + caveat * bool(incomplete))
