"""The history: the results of every run that the warehouse has had, in one database.

Runs are published first and taken in afterwards, so the history may lag behind them, as after a kill. Whoever writes
to it takes in all that it lacks, and whoever reads it here sees those runs too.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tailhouse.ingest.errors import InputError
from tailhouse.messages import warn
from tailhouse.store import history_file, history_tables
from tailhouse.store.warehouse import find_run, prune, stored_runs

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

# The columns that stand in for a table which no run has had, so that queries on it still work.
_LEAST_COLUMNS = "run_id text, as_of date, account text, status text, total double, check_name text"


class Official(NamedTuple):
    """Only a run that a back-fill made has an `input_digest`."""

    run_id: str
    is_pinned: bool
    input_digest: str | None


def take_in(warehouse: Path) -> None:
    """Add the stored runs that the history lacks. Raises `InputError`, changing nothing, if it cannot be written."""
    history_file.revise(warehouse, lambda connection: _add_stored(connection, warehouse))


def take_in_or_warn(warehouse: Path) -> None:
    """As `take_in`, but a failure only warns, since the run is published whatever becomes of the history."""
    try:
        take_in(warehouse)
    except InputError as error:
        warn(f"the run is published, but is not in the history yet. A later run will add it. {error}")


def pin(warehouse: Path, run_id: str, is_pinned: bool = True) -> tuple[date, str | None]:
    """Make the run the official one of its day, or undo that. Returns the day, and its official run if it has one."""
    if run_id in ("latest", "previous") or not (stored_runs(warehouse) or (warehouse / history_file.HISTORY).exists()):
        run_id = find_run(warehouse, run_id).parent.name

    def change(connection: duckdb.DuckDBPyConnection) -> tuple[date, str | None]:
        _add_stored(connection, warehouse)
        if not (found := connection.execute("select as_of from runs where run_id = ?", [run_id]).fetchone()):
            raise InputError(f"The history of {warehouse} has no run {run_id}. `tailhouse runs --all` lists them.")
        if is_pinned:
            connection.execute("update runs set is_pinned = run_id = ? where as_of = ?", [run_id, found[0]])
        else:
            connection.execute("update runs set is_pinned = false where run_id = ?", [run_id])
        query = "select $1, any_value(run_id) from official_runs where as_of = $1"
        ((day, official),) = connection.execute(query, found).fetchall()
        return day, official

    return history_file.revise(warehouse, change)


def catch_up(warehouse: Path) -> bool:
    """As `take_in`, but a history that lacks nothing is left alone. Returns whether it lacked any run."""
    if lacked := stored_runs(warehouse).keys() - _kept_runs(warehouse):
        take_in(warehouse)
    return bool(lacked)


def prune_into_history(warehouse: Path, keep: int) -> list[str]:
    """Delete all but the newest runs, but none whose results cannot be read back from the history."""
    # The runs that it has go first, since on a full disk that makes the room to take in the others.
    deleted = prune(warehouse, keep, only=_kept_runs(warehouse, read_back=True))
    if catch_up(warehouse):
        deleted += prune(warehouse, keep, only=_kept_runs(warehouse, read_back=True))
    return deleted


@contextmanager
def reading(warehouse: Path, *tables: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """A copy in memory of `runs`, `official_runs` and those tables. A damaged history is left out, with a warning."""
    # Listed first, so that a run that is pruned meanwhile is in the history by the time that is opened.
    stored = stored_runs(warehouse)
    with history_file.in_memory() as connection:
        history_tables.create_runs(connection)
        try:
            with history_file.attached(connection, warehouse):
                _copy_kept(connection, tables)
        except InputError as error:
            warn(f"pruned runs and pins were left out. {error}")
        history_tables.add_runs(connection, stored, tables)
        for name in set(tables) - history_tables.tables_of(connection):
            connection.execute(f"create table {name} ({_LEAST_COLUMNS})")
            history_tables.create_official(connection, name)
        yield connection


def official_runs(warehouse: Path) -> dict[date, Official]:
    """The official run of each day, the earliest first."""
    with reading(warehouse) as connection:
        rows = connection.execute(f"select as_of, {', '.join(Official._fields)} from official_runs order by 1")
        return {day: Official(*rest) for day, *rest in rows.fetchall()}


def earlier_margins(warehouse: Path, before: date) -> pa.Table:
    """The rows of `margin` in the official run of each earlier day, by day and account.

    If the warehouse has had no run, the table is empty, and lacks most columns.
    """
    with reading(warehouse, "margin") as connection:
        query = "from official.margin where as_of < ? order by as_of, account"
        return connection.execute(query, [before]).to_arrow_table()


def _add_stored(connection: duckdb.DuckDBPyConnection, warehouse: Path) -> None:
    if not history_tables.tables_of(connection):
        history_tables.create_runs(connection)
    history_tables.add_runs(connection, stored_runs(warehouse))


def _copy_kept(connection: duckdb.DuckDBPyConnection, tables: tuple[str, ...]) -> None:
    if kept := history_tables.tables_of(connection, "kept"):
        names = kept.intersection(tables)
        # All are read before any is named, so that a damaged one leaves nothing behind.
        for name in (*names, "runs"):
            connection.execute(f"create table kept_{name} as from kept.main.{name}")
        connection.execute("drop table runs; alter table kept_runs rename to runs")
        for name in names:
            connection.execute(f"alter table kept_{name} rename to {name}")
            history_tables.create_official(connection, name)


def _kept_runs(warehouse: Path, read_back: bool = False) -> set[str]:
    with history_file.in_memory() as connection, history_file.attached(connection, warehouse):
        if not history_tables.tables_of(connection, "kept"):
            return set()
        if read_back:
            history_file.read_back(connection)
        return {run_id for (run_id,) in connection.execute("select run_id from kept.main.runs").fetchall()}
