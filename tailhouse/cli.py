"""The command line. Results go to standard output, and everything else to standard error."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from tailhouse import api, store
from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.output import Format, print_rows, printable

FAILED, UNUSABLE, INCOMPLETE = 1, 2, 3

app = typer.Typer(
    help="An open margin engine for stocks, options, futures and Treasuries.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

Warehouse = Annotated[Path, typer.Option(metavar="DIR", help="Where runs are kept.")]
Style = Annotated[Format, typer.Option("--format", help="How rows are printed.")]
Assignments = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a setting.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of input tables.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The day to margin, as 2024-01-31.")]
Positions = Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Replace the folder's positions.")]
DEFAULT_WAREHOUSE = Path("warehouse")


@app.command()
def run(
    folder: Folder,
    as_of: AsOf = None,
    positions: Positions = None,
    assignments: Assignments = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Margin the accounts in a folder, and publish the run."""
    from tailhouse import summary

    settings = _settings(assignments, as_of)
    with _progress() as progress:
        database = api.run(
            folder, warehouse=warehouse, positions=positions or (), settings=settings, progress=progress
        ).path
    for line in summary.findings(database):
        _say(line)
    summary.print_margin(database, style)
    _say(f"Run {database.parent.name} is published in {warehouse / store.DATABASE}.")
    if not summary.is_complete(database):
        raise typer.Exit(INCOMPLETE)


@app.command()
def demo(
    assignments: Assignments = None, warehouse: Warehouse = DEFAULT_WAREHOUSE, style: Style = Format.TABLE
) -> None:
    """Margin a simulated market."""
    from tailhouse.ingest.demo.market import write_market

    _say("This market is simulated, with a few faults put in on purpose. No price in it is real.")
    with tempfile.TemporaryDirectory() as scratch:
        run(write_market(Path(scratch)), assignments=assignments, warehouse=warehouse, style=style)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Write the simulated market's input files, as a template for your own."""
    from tailhouse.ingest.demo.market import write_market

    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder, and nothing was written. Name a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    write_market(folder)
    _say(f"Wrote a simulated market. Margin it with: tailhouse run {folder}")


@app.command()
def read(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="An input table, such as positions.")],
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    as_of: AsOf = None,
    assignments: Assignments = None,
    style: Style = Format.TABLE,
) -> None:
    """Print one input file as it was understood, and the rows that were set aside."""
    from tailhouse.preview import preview

    preview(table, file, _settings(assignments, as_of), style, _say)


@app.command()
def check(
    folder: Folder,
    as_of: AsOf = None,
    positions: Positions = None,
    assignments: Assignments = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the report and Data Docs go.")] = Path("quality"),
    style: Style = Format.TABLE,
) -> None:
    """Check a folder's data, and write a report on its quality. Nothing is margined."""
    from tailhouse import quality

    with _progress() as progress:
        findings = quality.check(folder, _settings(assignments, as_of), positions or (), out, progress)
    quality.print_findings(findings, style)
    _say(f"The report is {out / quality.REPORT}, and the Data Docs are {out / quality.DATA_DOCS / 'index.html'}.")
    severities = {finding["severity"] for finding in findings}
    raise typer.Exit(UNUSABLE if "fatal" in severities else INCOMPLETE if "error" in severities else 0)


@app.command()
def fetch(folder: Folder, positions: Positions = None) -> None:
    """Download from Yahoo the histories, dividends, splits and chains that a folder's positions need."""
    from tailhouse.ingest.fetch import fetch_market

    if not fetch_market(folder, positions or (), _say):
        raise typer.Exit(INCOMPLETE)


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    run_id: Annotated[str | None, typer.Option("--run", metavar="ID", help="A run other than the latest.")] = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Query a published run, which is opened read-only."""
    import duckdb

    try:
        with duckdb.connect(store.find_run(warehouse, run_id), read_only=True) as connection:
            if (result := connection.sql(query)) is not None:
                print_rows(result.columns, result.fetchall(), style)
    except duckdb.Error as error:
        raise InputError(str(error)) from None


def _settings(assignments: list[str] | None, as_of: str | None = None) -> dict[str, Any]:
    from tailhouse.ingest.settings import parse_assignment

    return dict(map(parse_assignment, assignments or [])) | ({"as_of": as_of} if as_of else {})


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. In a log, a line for every tenth step."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda step, done, total: None if done % 10 else _say(f"{done / total:4.0%} {step}")
        return
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("")
        yield lambda step, done, total: bar.update(task, description=step, completed=done, total=total)


def main() -> None:
    try:
        app()
    except (InputError, OSError) as error:
        _say(f"error: {error}")
        sys.exit(UNUSABLE)
    except BuildError as error:
        _say(f"error: The build failed, and nothing was published.\n{error}")
        sys.exit(FAILED)
