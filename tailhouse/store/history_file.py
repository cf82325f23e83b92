"""The history on disk: `history.duckdb` links to a file that is never changed, only succeeded by a changed copy.

DuckDB lets nobody write to a file that another has open, and knows an open file and its log by their real path. So each
version has a path of its own, and a client that holds an earlier one neither blocks the next nor spills into it.
"""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import RUN_ID, new_run_id
from tailhouse.messages import warn
from tailhouse.store import disk
from tailhouse.store.connections import is_held_elsewhere, literal, log_of, quoted, require_writable
from tailhouse.udfs.locks import Lock, locking
from tailhouse.udfs.parallel import thread_count

if TYPE_CHECKING:
    import duckdb

Answer = TypeVar("Answer")
HISTORY = "history.duckdb"
_VERSIONS = "history"
# Every table takes a block at least, and DuckDB compresses the smallest blocks badly.
_STORAGE = "block_size 65536, storage_version 'v1.2.0'"
_HEADER_BYTES = 3 * 4096
_WAIT_SECONDS, _TRIES = 600, 5


class _OvertakenError(Exception):
    """A client has written to the history while it was being revised, or another run has where there are no locks."""


def in_memory() -> duckdb.DuckDBPyConnection:
    """The history's work is many small statements, on which further threads only spin."""
    import duckdb

    return duckdb.connect(config={"threads": 1})


@contextmanager
def attached(connection: duckdb.DuckDBPyConnection, warehouse: Path) -> Iterator[None]:
    """Attach the history, if there is one, under the name `kept`. Raises `InputError` if it is damaged."""
    import duckdb

    with ExitStack() as stack:
        try:
            for attempt in range(_TRIES):
                if not (current := _current(warehouse)):
                    break
                try:
                    _attach(connection, current)
                    break
                except duckdb.Error as error:
                    if is_held_elsewhere(str(error)):
                        copy = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
                        with suppress(FileNotFoundError):
                            _copy(current, copy / HISTORY)
                            _attach(connection, copy / HISTORY, "kept")
                            break
                    # Unless a run has put the next version in its place meanwhile.
                    if attempt == _TRIES - 1 or current == _current(warehouse):
                        raise
            stack.callback(connection.execute, "detach database if exists kept")
            yield
        except (duckdb.Error, OSError) as error:
            raise _explained(warehouse, error) from None


def revise(warehouse: Path, change: Callable[[duckdb.DuckDBPyConnection], Answer]) -> Answer:
    """Publish a copy of the history that `change` has altered. On `InputError` the history is as it was."""
    import duckdb

    require_writable(warehouse)
    try:
        with locking(warehouse / ".history.lock", _WAIT_SECONDS) as lock:
            if lock is Lock.BUSY:
                raise InputError(f"Another process has held {warehouse / HISTORY} for {_WAIT_SECONDS} seconds. End it.")
            if lock is Lock.HELD:
                _remove(_folders(warehouse, rf"\.{RUN_ID}"))
            _set_damaged_aside(warehouse)
            for _ in range(_TRIES):
                with suppress(_OvertakenError):
                    return _revise_once(warehouse, change)
    except (duckdb.Error, OSError) as error:
        raise _explained(warehouse, error) from None
    raise InputError(f"Another program keeps writing to {warehouse / HISTORY}. Open it read-only there.")


def _revise_once(warehouse: Path, change: Callable[[duckdb.DuckDBPyConnection], Answer]) -> Answer:
    # Listed now, because where there are no locks a later version may exist by the time that these are removed.
    earlier, name, current = _folders(warehouse, RUN_ID), new_run_id(), _current(warehouse)
    draft, before = warehouse / _VERSIONS / f".{name}", _stamp(current)
    try:
        draft.mkdir(parents=True)
        try:
            if current:
                _copy(current, draft / HISTORY)
        finally:
            _check_unchanged(warehouse, before)
        with in_memory() as connection:
            _attach(connection, draft / HISTORY, "draft" if current else f"draft ({_STORAGE})")
            connection.execute("use draft; begin")
            answer = change(connection)
            # Closing would do this too, but would not tell of a failure. Compressing is worth every thread.
            connection.execute(f"set threads = {thread_count()}; commit; checkpoint draft")
        disk.flush(draft / HISTORY, draft)
        _check_unchanged(warehouse, before)
        _switch(warehouse, draft, name)
    finally:
        _remove([draft])
    _remove(earlier)
    return answer


def _remove(folders: list[Path]) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _check_unchanged(warehouse: Path, before: object) -> None:
    if _stamp(_current(warehouse)) != before:
        raise _OvertakenError


def _switch(warehouse: Path, draft: Path, name: str) -> None:
    link = draft / "link"
    try:
        link.symlink_to(Path(_VERSIONS, name, HISTORY))
    except OSError:
        # Without links the file itself takes the name. The log of the last one is in it by now.
        (draft / HISTORY).replace(warehouse / HISTORY)
    else:
        version = draft.rename(draft.with_name(name))
        disk.flush(version.parent)
        (version / link.name).replace(warehouse / HISTORY)
    with suppress(OSError):
        log_of(warehouse / HISTORY).unlink()
    disk.flush(warehouse)


def _current(warehouse: Path) -> Path | None:
    """The file that is the history now, if there is one."""
    link = warehouse / HISTORY
    if link.is_symlink():
        return link.resolve()
    # Some ways of copying a folder drop its links, and a client that opens a missing file makes an empty one.
    if link.exists() and not (link.stat().st_size == _HEADER_BYTES and _is_bare(link)):
        return link.resolve()
    return next((version for version in _versions(warehouse)[-1:] if _is_sound(version)), None)


def _set_damaged_aside(warehouse: Path) -> None:
    """A damaged history whose link the user has removed is kept, under another name."""
    if not _current(warehouse):
        for version in _versions(warehouse):
            kept = version.parent.rename(version.parent.with_name(f"damaged-{version.parent.name}"))
            warn(f"a new history starts from the stored runs. The damaged one is in {kept}.")


def _versions(warehouse: Path) -> list[Path]:
    return [(folder / HISTORY).resolve() for folder in _folders(warehouse, RUN_ID) if (folder / HISTORY).exists()]


def _folders(warehouse: Path, pattern: str) -> list[Path]:
    """Oldest first. Whatever has another name is the user's."""
    return sorted(path for path in (warehouse / _VERSIONS).glob("*") if re.fullmatch(pattern, path.name))


def _is_bare(database: Path) -> bool:
    """Whether a file of DuckDB's headers alone is a new, empty database. One that was cut short there does not open."""
    return _is_sound(database, "select 1")


def _is_sound(database: Path, query: str = "from kept.main.runs") -> bool:
    """Whether all of it can be read. One that a client holds for writing counts as sound."""
    import duckdb

    try:
        with in_memory() as connection:
            _attach(connection, database)
            connection.execute(query).fetchall()
            read_back(connection)
    except duckdb.Error as error:
        return is_held_elsewhere(str(error))
    return True


def read_back(connection: duckdb.DuckDBPyConnection) -> None:
    """Read every row of `kept`, because DuckDB notices a damaged block only then."""
    query = "select schema_name, table_name from duckdb_tables() where database_name = 'kept'"
    for names in connection.execute(query).fetchall():
        connection.execute(f"select bit_xor(hash(columns(*))) from kept.{'.'.join(map(quoted, names))}").fetchall()


def _attach(connection: duckdb.DuckDBPyConnection, database: Path, how: str = "kept (read_only)") -> None:
    connection.execute(f"attach {literal(database.absolute())} as {how}")


def _copy(database: Path, target: Path) -> None:
    """Copy it with its log, which holds what a client has committed and not yet closed."""
    shutil.copyfile(database, target)
    with suppress(FileNotFoundError):
        shutil.copyfile(log_of(database), log_of(target))


def _stamp(database: Path | None) -> list[tuple[int, int, int]]:
    stamps = []
    for file in (database, log_of(database)) if database else ():
        with suppress(FileNotFoundError):
            status = file.stat()
            stamps.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return stamps


def _explained(warehouse: Path, error: Exception) -> InputError:
    history, said = warehouse / HISTORY, str(error).partition("\n")[0]
    if disk.is_full(warehouse, error):
        return InputError(f"There is no room left for a new copy of {history}. Free some.")
    if isinstance(error, OSError) and not isinstance(error, FileNotFoundError):
        return InputError(f"Cannot write {history} ({said}). Check its permissions, and close any program that has it.")
    if "newer version of DuckDB" in str(error):
        return InputError(f"{history} was written by a newer DuckDB. Upgrade tailhouse to open it.")
    return InputError(
        f"{history} is damaged, or is not a history ({said}). It may hold pruned runs, so it is left as it is. "
        "Restore it from a copy, or remove it to start again from the stored runs."
    )
