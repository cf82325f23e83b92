"""The commands that write, read, check and fetch input."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from tailhouse.building.dbt_build import DATA_DOCS
from tailhouse.cli.options import INCOMPLETE, UNUSABLE, AsOf, Assignments, Folder, Positions, Style, settings_of
from tailhouse.cli.rows import Format
from tailhouse.cli.terminal import progress_shown, say
from tailhouse.ingest.errors import InputError

_ON_A_SCREEN = 20


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Write a simulated market and book, as a template for your own."""
    from tailhouse.ingest.demo.market import write_market
    from tailhouse.ingest.demo.team import write_examples

    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder, and nothing was written. Name a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    write_market(folder, for_backtests=True)
    write_examples(folder)
    named = shlex.quote(str(folder))
    say(f"Wrote a simulated market. Margin it with: tailhouse run {named}")
    say(f"Build the example of a team's own model too, by adding: --models {shlex.quote(str(folder / 'models'))}")
    say(f"Test that margin on past days with: tailhouse backtest {named} --from 2025-06-02 --to 2025-06-25")


def read(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An input table, such as positions.")],
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    as_of: AsOf = None,
    assignments: Assignments = None,
    style: Style = Format.TABLE,
) -> None:
    """Print one input file as it was understood, and the rows that were set aside."""
    from tailhouse.cli.preview import preview

    preview(table, file, settings_of(assignments, as_of), style)


def check(
    folder: Folder,
    as_of: AsOf = None,
    positions: Positions = None,
    assignments: Assignments = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the report and Data Docs go.")] = Path("quality"),
    style: Style = Format.TABLE,
) -> None:
    """Check a folder's data, and write a report on its quality. Nothing is margined."""
    from tailhouse.building import check as quality
    from tailhouse.cli.findings import print_findings

    with progress_shown() as progress:
        findings = quality.check(folder, settings_of(assignments, as_of), positions or (), out, progress)
    print_findings(findings, style, on_a_screen=_ON_A_SCREEN)
    say(f"The report is {out / quality.REPORT}, and the Data Docs are {out / DATA_DOCS / 'index.html'}.")
    severities = {finding["severity"] for finding in findings}
    raise typer.Exit(UNUSABLE if "fatal" in severities else INCOMPLETE if "error" in severities else 0)


def fetch(folder: Folder, positions: Positions = None) -> None:
    """Download from Yahoo the histories, dividends, splits and chains that a folder's positions need."""
    from tailhouse.ingest.fetch import fetch_market

    if not fetch_market(folder, positions or (), say):
        raise typer.Exit(INCOMPLETE)
