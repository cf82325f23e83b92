"""The commands that list, pin and prune runs."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tailhouse import store
from tailhouse.cli.options import DEFAULT_WAREHOUSE, Style, Warehouse
from tailhouse.cli.rows import Format, print_result
from tailhouse.cli.terminal import say
from tailhouse.store import history

if TYPE_CHECKING:
    import duckdb

app = typer.Typer(invoke_without_command=True)

_OwnWarehouse = Annotated[Path | None, typer.Option(metavar="DIR", help="Where runs are kept.")]
_Run = Annotated[str, typer.Argument(metavar="ID", help="A stored or pruned run, `latest` or `previous`.")]
_HISTORY = """
select
    run_id,
    as_of,
    case
        when is_pinned then 'pinned'
        when run_id in (select run_id from official_runs) then 'official'
        when is_intraday then 'intraday'
        else 'replaced'
    end as role,
    if(list_contains($stored::text[], run_id), 'yes', 'no') as stored,
    count(*) filter (status <> 'ok') as incomplete,
    if(incomplete = 0, sum(total), null) as total
from runs inner join margin using (run_id, as_of)
where $first is null or (as_of between $first and $last and role in ('pinned', 'official'))
group by run_id, as_of, is_pinned, is_intraday
order by as_of, run_id
"""


@app.callback()
def list_runs(
    context: typer.Context,
    is_all: Annotated[bool, typer.Option("--all", help="List the whole history by day, with pruned runs.")] = False,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """List the stored runs, oldest first."""
    context.obj = warehouse
    if context.invoked_subcommand is None and is_all:
        with history.reading(warehouse, "margin") as connection:
            print_history(connection, warehouse, style)
    elif context.invoked_subcommand is None:
        from tailhouse.cli import screens

        screens.print_runs(list(store.stored_runs(warehouse).values()), style)


@app.command()
def prune(
    context: typer.Context,
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest to keep.")],
    warehouse: _OwnWarehouse = None,
) -> None:
    """Delete old runs. Their results stay in the history."""
    deleted = history.prune_into_history(warehouse or context.obj, keep)
    say(f"Deleted {', '.join(deleted) or 'nothing'}.")


@app.command()
def pin(context: typer.Context, run_id: _Run, warehouse: _OwnWarehouse = None) -> None:
    """Make a run the official one of its day."""
    day, official = history.pin(warehouse or context.obj, run_id)
    say(f"The official run of {day} is {official}, until it is unpinned.")


@app.command()
def unpin(context: typer.Context, run_id: _Run, warehouse: _OwnWarehouse = None) -> None:
    """Let the last run of its day be the official one again."""
    day, official = history.pin(warehouse or context.obj, run_id, is_pinned=False)
    say(f"The official run of {day} is {official}." if official else f"{day} has no official run, only intraday ones.")


def print_history(
    connection: "duckdb.DuckDBPyConnection", warehouse: Path, style: Format, span: tuple[date, date] | None = None
) -> None:
    """Every run, or the official ones of a span."""
    first, last = span or (None, None)
    asked = {"stored": list(store.stored_runs(warehouse)), "first": first, "last": last}
    print_result(connection.execute(_HISTORY, asked), style, in_dollars=True)
