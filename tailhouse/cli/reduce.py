"""The command that ranks the ways to lower an account's margin."""

from typing import Annotated, Any

import typer

from tailhouse import store
from tailhouse.cli.findings import remind
from tailhouse.cli.options import DEFAULT_WAREHOUSE, RunId, Style, Warehouse
from tailhouse.cli.rows import Format, print_arrow, print_rows
from tailhouse.cli.terminal import say, warn

Row = dict[str, Any]
_HEADINGS = {"hedge": "hedge in the index", "underlying": "close an underlying", "position": "close one position"}


def reduce(
    account: Annotated[str, typer.Option(metavar="NAME", help="The account whose margin is to fall.")],
    top: Annotated[int, typer.Option(metavar="N", help="How many closings of each kind to show.")] = 5,
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Rank the closings and the index hedge that would free most of an account's margin. The run is not changed."""
    database = store.find_run(warehouse, run_id)

    from tailhouse.replay.reduce.ranking import reduce as ways_to_reduce
    from tailhouse.replay.what_if import open_replay

    ways = ways_to_reduce(open_replay(database), account, top, warn)
    rows = ways.to_pylist()
    if style is not Format.TABLE:
        print_arrow(ways, style)
    elif rows:
        _print_ways(rows)
    if not any(row["frees"] > 0 for row in rows):
        say(f"No closing or hedge that was tried lowers the total of {account}.")
    remind(database, warehouse)


def _print_ways(rows: list[Row]) -> None:
    """As one table, so that the columns of its parts line up."""
    lines: list[list[Any]] = [["as it stands", None, None, None, rows[0]["total_before"], rows[0]["excess_before"]]]
    parts = {
        heading: [row for row in rows if row["action"] == action and row["frees"] > 0]
        for action, heading in _HEADINGS.items()
    }
    parts["keep: closing raises the total"] = [row for row in reversed(rows) if row["frees"] < 0]
    for heading, part in parts.items():
        if part:
            lines += [[None] * 6, [heading, *[None] * 5], *map(_line, part)]
    print_rows([rows[0]["account"], "frees", "cost", "per $1", "total", "excess"], lines, Format.TABLE, in_dollars=True)


def _line(row: Row) -> list[Any]:
    per_dollar = row["frees"] / row["cost"] if row["frees"] > 0 and row["cost"] >= 0.5 else None
    return [f"  {_in_words(row)}", row["frees"], row["cost"], per_dollar, row["total"], row["excess"]]


def _in_words(row: Row) -> str:
    if row["symbol"] is None:
        return f"all {row['positions']:,} on {row['underlying']}"
    amount = f"{abs(row['quantity']):,.15g} {row['symbol']}"
    if row["role"] == "loan":
        return f"end the loan of {amount}"
    return f"{'buy' if row['quantity'] > 0 else 'sell'} {amount}{' (collateral)' * (row['role'] == 'collateral')}"
