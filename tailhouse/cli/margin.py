"""The commands that publish a run."""

import shlex
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from tailhouse import store
from tailhouse.building.daily.back_fill import span_of
from tailhouse.building.pipeline import publish_run
from tailhouse.building.sources import InputFolder, source_of
from tailhouse.building.team.models import MODELS
from tailhouse.cli.options import (
    BREACHED,
    DAY,
    DEFAULT_WAREHOUSE,
    INCOMPLETE,
    AsOf,
    Assignments,
    FailOnBreach,
    Positions,
    Scheduler,
    Style,
    Warehouse,
    settings_of,
)
from tailhouse.cli.rows import Format
from tailhouse.cli.terminal import progress_shown, say


def run(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="The input folder.")] = None,
    from_run: Annotated[
        str | None, typer.Option(metavar="ID", help="Margin --positions on this run's market, without a folder.")
    ] = None,
    as_of: AsOf = None,
    first: Annotated[
        datetime | None, typer.Option("--from", formats=DAY, metavar="DATE", help="Fill in the days from this one.")
    ] = None,
    last: Annotated[datetime | None, typer.Option("--to", formats=DAY, metavar="DATE", help="And to this one.")] = None,
    redo: Annotated[bool, typer.Option("--redo", help="Fill in days that have a run of their own too.")] = False,
    intraday: Annotated[bool, typer.Option("--intraday", help="Do not make it the day's official run.")] = False,
    positions: Positions = None,
    assignments: Assignments = None,
    models: Annotated[Path | None, typer.Option(metavar="DIR", help="Build your own dbt models too.")] = None,
    scheduler: Scheduler = None,
    fail_on_breach: FailOnBreach = False,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Margin the accounts in a folder, and publish the run."""
    source = source_of(folder, from_run, warehouse, settings_of(assignments, as_of), positions or (), models, intraday)
    if folder and not models and (folder / MODELS).is_dir():
        say(f"Your own models are built only if you ask: --models {shlex.quote(str(folder / MODELS))}")
    if first or last or redo:
        from tailhouse.cli.back_fill import back_fill

        source, span = span_of(source, first.date() if first else None, last.date() if last else None)
        raise typer.Exit(back_fill(source, span, redo, warehouse, scheduler, style, fail_on_breach))
    with progress_shown() as progress:
        database = publish_run(source, warehouse, progress, scheduler)
    _show_run(database, warehouse, style, fail_on_breach)


def demo(
    assignments: Assignments = None, warehouse: Warehouse = DEFAULT_WAREHOUSE, style: Style = Format.TABLE
) -> None:
    """Margin a simulated market."""

    def simulate() -> Path:
        from tailhouse.ingest.demo.market import write_market

        return write_market(Path(scratch))

    say("This market is simulated, with a few faults put in on purpose. No price in it is real.")
    settings = settings_of(assignments, None)
    with tempfile.TemporaryDirectory() as scratch, progress_shown() as progress:
        database = publish_run(InputFolder(simulate, settings), warehouse, progress)
    _show_run(database, warehouse, style)


def _show_run(database: Path, warehouse: Path, style: Format, fail_on_breach: bool = False) -> None:
    from tailhouse.cli import breaches, findings, screens

    screens.print_margin(database, style)
    found = findings.after_run(database, warehouse)
    for line in (*found, *breaches.breach_lines(database)):
        say(line)
    say(f"Run {database.parent.name} is published in {warehouse / store.DATABASE}.")
    say(f"Its report is {warehouse / 'runs' / database.parent.name / store.REPORT}")
    if fail_on_breach and breaches.fails_limits(database):
        raise typer.Exit(BREACHED)
    if any(line.startswith("error") for line in found):
        raise typer.Exit(INCOMPLETE)
