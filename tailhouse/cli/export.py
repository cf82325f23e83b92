"""The command that writes a run's result tables as files."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tailhouse import store
from tailhouse.cli.options import DEFAULT_WAREHOUSE, RunId, Warehouse
from tailhouse.cli.terminal import say, warn
from tailhouse.messages import counted


class FileFormat(StrEnum):
    XLSX = "xlsx"
    CSV = "csv"
    PARQUET = "parquet"


def export(
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A file or a folder. By default results.xlsx, or results/.")
    ] = None,
    style: Annotated[FileFormat | None, typer.Option("--format", help="By default, the ending of --out.")] = None,
    table: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Write only the tables named.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
) -> None:
    """Write a run's result tables as an Excel workbook, or as a folder of CSV or Parquet files."""
    database = store.find_run(warehouse, run_id)
    out = out or Path("results.xlsx" if style in (None, FileFormat.XLSX) else "results")

    from tailhouse.export.writing import export as write

    files = write(database, out, style, table or [], overwrite, warn)
    inside = "" if files == [out] else f", as {counted(len(files), 'file[|s]')}"
    say(f"Run {database.parent.name} is exported to {out}{inside}.")
