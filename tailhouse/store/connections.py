"""Opens a stored run to read it, or says why this release cannot."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import FORMAT_VERSION
from tailhouse.messages import warn

if TYPE_CHECKING:
    import duckdb

Answer = TypeVar("Answer")
_HELD = ("Could not set lock", "different configuration", "already open in", "is already attached")
_NEWER = "Upgrade tailhouse to open it."


@contextmanager
def open_run(database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection. Raises `InputError` if the run is newer, damaged or in use."""
    import duckdb

    try:
        with duckdb.connect(database, read_only=True) as connection:
            made_by = connection.execute("select format_version, tailhouse_version from input.made_by").fetchone()
            if made_by and made_by[0] > FORMAT_VERSION:
                raise InputError(
                    f"{database} was made by tailhouse {made_by[1]} in format {made_by[0]}, and this release reads "
                    f"formats up to {FORMAT_VERSION}. {_NEWER}"
                )
            search_every_layer(connection)
            yield connection
    except duckdb.Error as error:
        raise InputError(_explain(database, str(error))) from None


def connect(database: Path, read_only: bool = True) -> duckdb.DuckDBPyConnection:
    """Open a database that is known to be sound. Unlike `open_run`, it lets DuckDB's own errors through."""
    import duckdb

    connection = duckdb.connect(database, read_only=read_only)
    if not read_only:
        # Or the next checkpoint would merge the shards of accounts, in memory, and write them all again.
        connection.execute("set max_vacuum_tasks = 0")
    search_every_layer(connection)
    return connection


def search_every_layer(connection: duckdb.DuckDBPyConnection) -> None:
    """Let a model be named without its schema, in each attached run. The same SQL then reads every format."""
    layers = connection.execute("""
        select format('"{}"."{}"', replace(database_name, '"', '""'), replace(schema_name, '"', '""'))
        from duckdb_schemas()
        where database_name not in ('system', 'temp')
            and schema_name not in ('input', 'information_schema', 'pg_catalog')
        order by database_name <> current_database(), database_name <> 'tailhouse', schema_name <> 'main', 1
    """).fetchall()
    connection.execute(f"set search_path = {literal(','.join(layer for (layer,) in layers))}")


def ask_each(databases: Iterable[Path], ask: Callable[[duckdb.DuckDBPyConnection], Answer]) -> Iterator[Answer]:
    """The answer of each run that can be read. Any other is left out, with a warning."""
    for database in databases:
        try:
            with open_run(database) as connection:
                answer = ask(connection)
        except InputError as error:
            warn(f"the run {database.parent.name} was left out. {error}")
        else:
            yield answer


def literal(text: str | Path) -> str:
    """As a string in SQL, for where no parameter may stand."""
    return "'" + str(text).replace("'", "''") + "'"


def quoted(name: str) -> str:
    """As an identifier of SQL."""
    return '"' + name.replace('"', '""') + '"'


def log_of(database: Path) -> Path:
    """Where DuckDB keeps what is committed, until a checkpoint moves it into the file."""
    return database.with_name(f"{database.name}.wal")


def require_writable(warehouse: Path) -> None:
    """DuckDB takes a question mark for the end of a path, and so puts its log where no folder is."""
    if any("?" in name for name in warehouse.resolve().parts[1:]):
        raise InputError(f"DuckDB cannot write in {warehouse.resolve()}, as its path has a ? in it. Rename it.")


def is_held_elsewhere(cause: str) -> bool:
    """Whether DuckDB's error means that another connection has the file open for writing."""
    return any(words in cause for words in _HELD)


def _explain(database: Path, cause: str) -> str:
    if not database.exists():
        return f"{database} is not there, and may just have been pruned. `tailhouse runs` lists the stored runs."
    if is_held_elsewhere(cause):
        return f"{database} is open for writing elsewhere. Close that connection, or make it read-only."
    if "newer version of DuckDB" in cause:
        return f"{database} was written by a newer DuckDB. {_NEWER}"
    said = cause.partition("\n")[0]
    return f"{database} is damaged, or is not a run ({said}). Restore it from a copy, or run again."
