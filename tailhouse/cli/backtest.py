"""The command that tests margins against past days."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated

import typer

from tailhouse import store
from tailhouse.cli.findings import grouped, stored_findings
from tailhouse.cli.options import (
    DAY,
    DEFAULT_WAREHOUSE,
    INCOMPLETE,
    Assignments,
    Folder,
    Positions,
    Scheduler,
    Style,
    Warehouse,
    settings_of,
)
from tailhouse.cli.rows import Format
from tailhouse.cli.terminal import progress_shown, say
from tailhouse.messages import TOO_LOW


class Constant(StrEnum):
    DOLLARS = "dollars"
    QUANTITIES = "quantities"


def backtest(
    folder: Folder,
    first: Annotated[datetime, typer.Option("--from", formats=DAY, metavar="DATE", help="The first day to margin.")],
    last: Annotated[datetime, typer.Option("--to", formats=DAY, metavar="DATE", help="The last.")],
    positions: Positions = None,
    assignments: Assignments = None,
    constant: Annotated[Constant, typer.Option(help="What stays the same from day to day.")] = Constant.DOLLARS,
    sized_on: Annotated[
        datetime | None, typer.Option(formats=DAY, metavar="DATE", help="Keep this day's dollars, not the first's.")
    ] = None,
    every: Annotated[int, typer.Option(min=1, metavar="N", help="Margin only every Nth business day.")] = 1,
    days: Annotated[bool, typer.Option("--days", help="Print each day, not the summary.")] = False,
    scheduler: Scheduler = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Margin a folder's book on past days, and compare with its real two-day profit or loss."""
    from tailhouse.backtest import engine
    from tailhouse.cli import screens

    span = engine.Span(
        first.date(), last.date(), every, constant is Constant.DOLLARS, sized_on.date() if sized_on else None
    )
    with progress_shown() as progress:
        database = engine.backtest(
            folder, span, warehouse, settings_of(assignments), positions or (), progress, scheduler
        )
    screens.print_backtest(database, days, style)
    gaps = screens.backtest_gaps(database)
    for line in (*gaps, *(line for line in grouped(stored_findings(database)) if TOO_LOW in line)):
        say(line)
    published = warehouse / "backtests" / database.parent.name
    say(f"Backtest {published.name} is published in {published / store.DATABASE}.")
    say(f"Its report is {published / store.REPORT}")
    if any(line.startswith("error") for line in gaps):
        raise typer.Exit(INCOMPLETE)
