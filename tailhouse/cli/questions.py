"""The commands that question a stored run."""

from pathlib import Path
from typing import Annotated

import typer

from tailhouse import api, store
from tailhouse.cli.findings import print_findings, remind, stored_findings
from tailhouse.cli.options import DEFAULT_WAREHOUSE, INCOMPLETE, RunId, Style, Warehouse, as_text
from tailhouse.cli.rows import Format, print_rows
from tailhouse.cli.terminal import say, warn
from tailhouse.ingest.errors import InputError
from tailhouse.store import query_extras
from tailhouse.store.connections import connect

_CHANGE = "SYMBOL=QUANTITY"


def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Query a published run, which is opened read-only."""
    import duckdb

    if (
        run_id is None
        and not store.stored_runs(warehouse)
        and query_extras.words_of(query) & query_extras.BACKTEST_TABLES
    ):
        run_id = max(store.stored_runs(warehouse, "backtests"), default=None)
    database = store.find_run(warehouse, run_id)
    try:
        with connect(database) as connection:
            query_extras.provide(connection, database, query)
            if (result := connection.sql(as_text(query))) is not None:
                # A JSON object cannot have a name twice, and selecting again numbers the repeats.
                result = result.select("*") if style is Format.JSON else result
                print_rows(result.columns, result.fetchall(), style)
    except duckdb.Error as error:
        raise InputError(str(error)) from None


def findings(run_id: RunId = None, warehouse: Warehouse = DEFAULT_WAREHOUSE, style: Style = Format.TABLE) -> None:
    """List everything that a run found in its data or had to assume, with the remedies."""
    print_findings(stored_findings(store.find_run(warehouse, run_id)), style)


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

    from tailhouse.cli import screens
    from tailhouse.replay.what_if import open_replay
    from tailhouse.replay.what_if import what_if as margin_after

    margin = margin_after(open_replay(database), account, changes, positions or [], warn)
    incomplete = [row for row in margin.to_pylist() if row["status"] != "ok"]
    for row in incomplete:
        say(f"error: {row['account']} has no margin. {row['reason']}")
    screens.print_what_if(margin, style)
    remind(database, warehouse)
    if incomplete:
        raise typer.Exit(INCOMPLETE)


def _change(text: str, role: str) -> tuple[str, str, float]:
    symbol, _, quantity = as_text(text).rpartition("=")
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

    from tailhouse.cli import screens
    from tailhouse.replay.explain import explain as explanation

    changes = explanation(*databases)
    for row in changes.to_pylist():
        if row["reason"]:
            warn(f"{row['account']} has no margin in one of the runs. {row['reason']}")
    screens.print_explanation(changes, style)


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(store.REPORT),
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
) -> None:
    """Write a run's report as one HTML page."""
    say(f"The report is {api.open(warehouse, run_id).report(out)}")
