"""What a run takes from those before it: their margins and volatilities, and the causes of the day's change.

An earlier run that cannot be read must not stop this one.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from tailhouse import store
from tailhouse.ingest.errors import InputError
from tailhouse.messages import warn
from tailhouse.replay.movers import MOVERS
from tailhouse.store import history
from tailhouse.store.connections import connect, literal, open_run
from tailhouse.store.history_file import HISTORY

if TYPE_CHECKING:
    import pyarrow as pa

# Splitting a change by cause margins the book once or twice more. Beyond this, that is left to `tailhouse explain`.
MOST_POSITIONS = 500
_CAUSES = "charges.change_causes"
_UNSPLIT = "null::double as positions, null::double as market, null::double as settings"


def add_earlier(database: Path, warehouse: Path) -> Path | None:
    """Copy earlier runs' figures into the input. Returns the day before's run, if that is still stored."""
    if not (stored := store.stored_runs(warehouse)) and not (warehouse / HISTORY).exists():
        return None
    from tailhouse.ingest.tables.earlier import store_earlier

    with connect(database, read_only=False) as connection:
        ((as_of,),) = connection.execute("select as_of from input.settings").fetchall()
        store_earlier(connection, history.earlier_margins(warehouse, as_of), last_factors(list(stored.values())))
        connection.execute(f"drop table if exists {_CAUSES}")
        ((run_id,),) = connection.execute("select arg_max(run_id, as_of) from input.earlier_margins").fetchall()
    return stored.get(run_id)


def add_causes(database: Path, before: Path, is_hurried: bool = False) -> None:
    """Store the causes of the change since the run `before` in a built run, where the report reads them."""
    import duckdb

    with connect(database) as connection:
        ((positions,),) = connection.execute("select count(*) from position_values").fetchall()
    try:
        _store_causes(database, before, is_split=positions <= MOST_POSITIONS and not is_hurried)
    except (InputError, duckdb.Error) as error:
        warn(f"the change since the run {before.parent.name} was not traced to its causes. {error}")


def last_factors(runs: list[Path]) -> "pa.Table | None":
    """The volatilities of the last of those runs."""
    query = "select ? as run_id, factor, forecast_vol, floor_vol from risk_factors"
    try:
        for last in runs[-1:]:
            with open_run(last) as connection:
                return connection.execute(query, [last.parent.name]).to_arrow_table()
    except InputError as error:
        warn(f"volatilities were not compared with those of the run before. {error}")
    return None


def _store_causes(database: Path, before: Path, is_split: bool) -> None:
    causes = None
    if is_split:
        from tailhouse.replay.explain import explain

        causes = explain(before, database)
    with connect(database, read_only=False) as connection:
        if causes is None:
            connection.execute(f"attach {literal(before)} as other (read_only)")
            query = f"select account, {_UNSPLIT}, largest_movers from ({MOVERS})"
        else:
            connection.register("causes", causes)
            query = "select account, positions, market, settings, largest_movers from causes"
        connection.execute(f"create table {_CAUSES} as {query} order by account")
