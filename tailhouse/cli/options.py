"""What the commands share: their options and their exit statuses."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tailhouse.cli.rows import Format

FAILED, UNUSABLE, INCOMPLETE, BREACHED = 1, 2, 3, 4

Warehouse = Annotated[Path, typer.Option(metavar="DIR", help="Where runs are kept.")]
Style = Annotated[Format, typer.Option("--format", help="How rows are printed.")]
Assignments = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a setting.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of input tables.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The day to margin, as 2024-01-31.")]
Positions = Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Replace the folder's positions.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, or `local` to start one.")]
RunId = Annotated[str | None, typer.Option("--run", metavar="ID", help="A run other than the latest.")]
FailOnBreach = Annotated[bool, typer.Option("--fail-on-breach", help="Exit with status 4 unless every limit is met.")]
DAY = ["%Y-%m-%d"]
DEFAULT_WAREHOUSE = Path("warehouse")


def as_text(argument: str) -> str:
    """A byte that is no letter in the terminal's encoding becomes a question mark, since DuckDB cannot take it."""
    return argument.encode(errors="replace").decode()


def settings_of(assignments: list[str] | None, as_of: str | None = None) -> dict[str, Any]:
    from tailhouse.ingest.settings import parse_assignment

    return dict(map(parse_assignment, assignments or [])) | ({"as_of": as_of} if as_of else {})
