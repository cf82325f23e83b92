"""What `run` and `demo` show when they finish."""

from pathlib import Path

import duckdb

from tailhouse.output import Format, print_rows

_WARNINGS_A_CHECK = 3
# The table for a terminal: whole dollars, in columns that fit 80 characters.
_AMOUNTS = {
    "es": "es",
    "stress": "stress",
    "liquidation": "liquidation_cost",
    "total": "total",
    "excess": "excess",
}


def print_margin(database: Path, style: Format) -> None:
    amounts = ", ".join(f"try_cast({column} as hugeint) as {name}" for name, column in _AMOUNTS.items())
    selected = f"account, status, {amounts}" if style is Format.TABLE else "*"
    with duckdb.connect(database, read_only=True) as connection:
        result = connection.execute(f"select {selected} from margin order by account")
        print_rows([column[0] for column in result.description], result.fetchall(), style, group_digits=True)


def findings(database: Path) -> list[str]:
    """The first few warnings of each check that touch what is held, then every incomplete account."""
    with duckdb.connect(database, read_only=True) as connection:
        checks = connection.execute(
            "select check_name, list(message order by rank) from data_quality "
            "where severity = 'warning' and is_held group by all order by min(rank)"
        ).fetchall()
        incomplete = connection.execute("select account, reason from margin where status <> 'ok' order by 1").fetchall()
    lines = []
    for check, messages in checks:
        lines += [f"warning: {message}" for message in messages[:_WARNINGS_A_CHECK]]
        if len(messages) > _WARNINGS_A_CHECK:
            lines.append(f"warning: {len(messages) - _WARNINGS_A_CHECK} more of {check} are in the table data_quality.")
    return lines + [f"error: {account} has no margin. {reason}" for account, reason in incomplete]


def is_complete(database: Path) -> bool:
    with duckdb.connect(database, read_only=True) as connection:
        return not connection.execute("select 1 from margin where status <> 'ok'").fetchall()
