"""The commands that question stored runs, and the backtest."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tailhouse import api, queries, store
from tailhouse.ingest.errors import InputError
from tailhouse.output import Format, print_rows
from tailhouse.terminal import (
    DEFAULT_WAREHOUSE,
    INCOMPLETE,
    Assignments,
    Folder,
    Positions,
    RunId,
    Scheduler,
    Style,
    Warehouse,
    progress_shown,
    say,
    settings_of,
)

_DAY, _CHANGE = ["%Y-%m-%d"], "SYMBOL=QUANTITY"
runs = typer.Typer(invoke_without_command=True)


class Constant(StrEnum):
    DOLLARS = "dollars"
    QUANTITIES = "quantities"


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Query a published run, which is opened read-only."""
    import duckdb

    if run_id is None and not store.stored_runs(warehouse) and queries.words_of(query) & queries.BACKTEST_TABLES:
        run_id = max(store.stored_runs(warehouse, "backtests"), default=None)
    database = store.find_run(warehouse, run_id)
    try:
        with duckdb.connect(database, read_only=True) as connection:
            queries.provide(connection, database, query)
            if (result := connection.sql(query)) is not None:
                print_rows(result.columns, result.fetchall(), style)
    except duckdb.Error as error:
        raise InputError(str(error)) from None


def what_if(
    account: Annotated[str | None, typer.Option(metavar="NAME", help="The account that changes.")] = None,
    trade: Annotated[list[str] | None, typer.Option(metavar=_CHANGE, help="Buy, or sell if negative.")] = None,
    collateral: Annotated[list[str] | None, typer.Option(metavar=_CHANGE, help="Deposit, or withdraw.")] = None,
    loan: Annotated[list[str] | None, typer.Option(metavar=_CHANGE, help="Change a stock loan.")] = None,
    positions: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Whole new positions.")] = None,
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Margin trades or new positions on a stored run's scenarios. The run is not changed."""
    by_role = {"position": trade, "collateral": collateral, "loan": loan}
    changes = [_change(text, role) for role, given in by_role.items() for text in given or []]
    database = store.find_run(warehouse, run_id)

    from tailhouse import summary
    from tailhouse.what_if import open_replay
    from tailhouse.what_if import what_if as margin_after

    replay = open_replay(database)
    margin = margin_after(replay, account, changes, positions or [], lambda text: say(f"warning: {text}"))
    incomplete = [row for row in margin.to_pylist() if row["status"] != "ok"]
    for row in incomplete:
        say(f"error: {row['account']} has no margin. {row['reason']}")
    summary.print_what_if(margin, style)
    if incomplete:
        raise typer.Exit(INCOMPLETE)


def _change(text: str, role: str) -> tuple[str, str, float]:
    symbol, _, quantity = text.rpartition("=")
    try:
        return symbol, role, float(quantity)
    except ValueError:
        raise InputError(f"{text}: write it as {_CHANGE}, such as AAPL=-100.") from None


def explain(
    first: Annotated[str, typer.Argument(metavar="RUN_A", help="A run's identifier, or `previous`.")],
    second: Annotated[str, typer.Argument(metavar="RUN_B", help="Another, or `latest`.")],
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Split the change in each account's total between two runs, by charge and by cause."""
    databases = store.find_run(warehouse, first), store.find_run(warehouse, second)

    from tailhouse import summary
    from tailhouse.explain import explain as explanation

    changes = explanation(*databases)
    for row in changes.to_pylist():
        if row["reason"]:
            say(f"warning: {row['account']} has no margin in one of the runs. {row['reason']}")
    summary.print_explanation(changes, style)


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(store.REPORT),
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
) -> None:
    """Write a run's report as one HTML page."""
    say(f"The report is {api.open(warehouse, run_id).report(out)}")


def backtest(
    folder: Folder,
    first: Annotated[datetime, typer.Option("--from", formats=_DAY, metavar="DATE", help="The first day to margin.")],
    last: Annotated[datetime, typer.Option("--to", formats=_DAY, metavar="DATE", help="The last.")],
    positions: Positions = None,
    assignments: Assignments = None,
    constant: Annotated[Constant, typer.Option(help="What stays the same from day to day.")] = Constant.DOLLARS,
    sized_on: Annotated[
        datetime | None, typer.Option(formats=_DAY, metavar="DATE", help="Keep this day's dollars, not the first's.")
    ] = None,
    every: Annotated[int, typer.Option(min=1, metavar="N", help="Margin only every Nth business day.")] = 1,
    days: Annotated[bool, typer.Option("--days", help="Print each day, not the summary.")] = False,
    scheduler: Scheduler = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Margin a folder's book on past days, and compare with its real two-day profit or loss."""
    from tailhouse import summary
    from tailhouse.backtest import engine

    span = engine.Span(
        first.date(), last.date(), every, constant is Constant.DOLLARS, sized_on.date() if sized_on else None
    )
    with progress_shown() as progress:
        database = engine.backtest(
            folder, span, warehouse, settings_of(assignments), positions or (), progress, scheduler
        )
    gaps = summary.backtest_gaps(database)
    for line in gaps:
        say(line)
    summary.print_backtest(database, days, style)
    published = warehouse / "backtests" / database.parent.name
    say(f"Backtest {published.name} is published in {published / store.DATABASE}.")
    say(f"Its report is {published / store.REPORT}")
    if any(line.startswith("error") for line in gaps):
        raise typer.Exit(INCOMPLETE)


@runs.callback()
def list_runs(context: typer.Context, warehouse: Warehouse = DEFAULT_WAREHOUSE, style: Style = Format.TABLE) -> None:
    """List the stored runs, oldest first."""
    context.obj = warehouse
    if context.invoked_subcommand is None:
        from tailhouse import summary

        summary.print_runs(list(store.stored_runs(warehouse).values()), style)


@runs.command()
def prune(
    context: typer.Context,
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest to keep.")],
    warehouse: Annotated[Path | None, typer.Option(metavar="DIR", help="Where runs are kept.")] = None,
) -> None:
    """Delete old runs."""
    deleted = store.prune(warehouse or context.obj, keep)
    say(f"Deleted {', '.join(deleted) or 'nothing'}.")
