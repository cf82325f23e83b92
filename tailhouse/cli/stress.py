"""The command that shows a run's stress tests, or tries another scenario on it."""

from typing import Annotated

import typer

from tailhouse import store
from tailhouse.cli.findings import remind
from tailhouse.cli.options import DEFAULT_WAREHOUSE, INCOMPLETE, RunId, Style, Warehouse, as_text
from tailhouse.cli.rows import Format
from tailhouse.cli.terminal import say
from tailhouse.ingest.errors import InputError
from tailhouse.store.connections import connect


def stress(
    account: Annotated[str | None, typer.Option(metavar="NAME", help="One account, in more detail.")] = None,
    shock: Annotated[
        list[str] | None, typer.Option(metavar="TARGET=PCT", help="Move a symbol, sector, kind or ALL, as SPX=-20.")
    ] = None,
    vol: Annotated[
        str | None, typer.Option(metavar="PCT", help="Move every one-month volatility by this share of itself.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="Replay from this day's close.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Replay to this day's close.")] = None,
    run_id: RunId = None,
    warehouse: Warehouse = DEFAULT_WAREHOUSE,
    style: Style = Format.TABLE,
) -> None:
    """Show a run's stress tests, or reprice its accounts under a shock or past days. The run is not changed."""
    from tailhouse.cli import stress_screens
    from tailhouse.replay import stress as stresses
    from tailhouse.replay.asked_scenario import scenario_of

    scenario = scenario_of([_shock(text) for text in shock or []], vol, start, end)
    database = store.find_run(warehouse, run_id)
    if scenario is None:
        with connect(database) as connection:
            stresses.check_question(connection, account)
            gaps = stress_screens.print_stored(connection, account, style)
    else:
        from tailhouse.replay.what_if import open_replay

        stresses.stress(replay := open_replay(database), account, scenario)
        gaps = stress_screens.print_asked(replay, account, style)
    for gap in gaps:
        say(f"error: {gap}")
    remind(database, warehouse)
    if gaps:
        raise typer.Exit(INCOMPLETE)


def _shock(text: str) -> tuple[str, str]:
    target, is_pair, pct = as_text(text).rpartition("=")
    if not is_pair:
        raise InputError(f"{text}: write it as TARGET=PCT, such as SPX=-20.")
    return target, pct
