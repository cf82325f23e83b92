"""What the commands print. CSV and JSON get every column, and a terminal whole dollars within 80 characters."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from tailhouse.cli.rows import Format, print_arrow, print_result, print_rows
from tailhouse.messages import counted
from tailhouse.replay.charges import CHARGES, SHOWN
from tailhouse.report import reading
from tailhouse.store.connections import ask_each, connect

_AMOUNTS = "account, status, es, stress, liquidation_cost as liquidation, total, excess"
_RUN = """
select
    run_id, as_of, methodology, count(*), count(*) filter (status <> 'ok') as incomplete,
    if(incomplete = 0, sum(total), null)
from margin inner join settings using (run_id, as_of)
group by run_id, as_of, methodology
"""
_DAYS = "select account, date, var, es, total, realized_pnl from backtest_days"
_EXCEEDANCES = """
select
    account,
    max(days) filter (measure = 'var') as days,
    max(exceedances) filter (measure = 'var') as "> var",
    max(exceedances) filter (measure = 'es') as "> es",
    max(exceedances) filter (measure = 'total') as "> total",
    format('{:.3f}', max(kupiec_p) filter (measure = 'var')) as kupiec_p,
    max(traffic_light) filter (measure = 'var') as light,
    format('{:.1f}', max(peak_to_trough) filter (measure = 'total')) as "peak/trough"
from backtest_summary
group by account
order by account
"""


def print_margin(database: Path, style: Format) -> None:
    query = f"select {_AMOUNTS if style is Format.TABLE else '*'} from margin order by account"
    with connect(database) as connection:
        print_result(connection.execute(query), style, in_dollars=True)


def print_what_if(margin: pa.Table, style: Format) -> None:
    if style is not Format.TABLE:
        print_arrow(margin, style)
        return
    for n, row in enumerate(margin.to_pylist()):
        pairs = [(name, row[f"{name}_before"], row[name]) for name in SHOWN]
        lines = [(name, old, new, None if None in (old, new) else new - old) for name, old, new in pairs]
        print("\n" * bool(n), end="")
        print_rows([row["account"], "before", "after", "change"], lines, style, in_dollars=True)


def print_explanation(changes: pa.Table, style: Format) -> None:
    if style is not Format.TABLE:
        print_arrow(changes, style)
        return
    parts = [
        {"before": "total_before", "after": "total_after", "change": "change"},
        {name: name for name in ("positions", "market", "settings")},
        dict(zip(("base", "error", "stress", "reversal", "liquidation", "add_ons"), CHARGES, strict=True)),
        {"largest moves of es": "largest_movers"},
    ]
    for n, part in enumerate(parts):
        print("\n" * bool(n), end="")
        shown = changes.select(["account", *part.values()]).rename_columns(["account", *part])
        print_arrow(shown, style, in_dollars=True)


def print_backtest(database: Path, by_day: bool, style: Format) -> None:
    on_a_screen, whole = (_DAYS, "from backtest_days") if by_day else (_EXCEEDANCES, "from backtest_summary")
    with connect(database) as connection:
        print_result(connection.execute(on_a_screen if style is Format.TABLE else whole), style, in_dollars=True)


def backtest_gaps(database: Path) -> list[str]:
    """For each account, the days that it was not margined or could not be compared, with the first cause."""
    with connect(database) as connection:
        gaps = connection.execute(
            "select account, total is null, count(*), min(date), arg_min(reason, date) from backtest_days "
            "where reason is not null group by all order by all"
        ).fetchall()
        absent = reading.rows(connection, "backtest_absent")
        lines = [f"warning: {row['account']} holds options, and no day has quotes." for row in absent]
    return lines + [
        f"error: {account} has no margin on {counted(count, 'day[|s]')}, from {day}. {reason}"
        if is_unmargined
        else f"warning: {account} has no profit to compare on {counted(count, 'day[|s]')}, from {day}. {reason}"
        for account, is_unmargined, count, day, reason in gaps
    ]


def print_runs(databases: Sequence[Path], style: Format) -> None:
    rows = [row for run in ask_each(databases, lambda connection: connection.execute(_RUN).fetchall()) for row in run]
    method = "method" if style is Format.TABLE else "methodology"
    print_rows(["run_id", "as_of", method, "accounts", "incomplete", "total"], rows, style)
