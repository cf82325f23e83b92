"""The warehouse on disk: one folder for each run and each backtest, and a link to the latest.

A run is built under a hidden name, and becomes visible by two renames, so a reader sees all of it or none.
The database keeps one file name throughout, because its views refer to it by that name.
Whoever works under a hidden name holds its lock, so one whose lock is free was left by a process that died.
"""

import re
import shutil
from collections.abc import Container, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import RUN_ID
from tailhouse.messages import warn
from tailhouse.store import disk
from tailhouse.store.connections import connect, log_of, open_run, require_writable
from tailhouse.udfs.locks import Lock, locking

DATABASE, REPORT = "tailhouse.duckdb", "report.html"
# Where hidden names lie. The warehouse's own folder holds the locks, and each new link until it gets its name.
_PLACES = (".", "runs", "backtests")
_HIDDEN = re.compile(rf"\.({RUN_ID})(\.lock)?")


@contextmanager
def new_folder(warehouse: Path, kind: str, run_id: str) -> Iterator[Path]:
    """The folder to build in. It gets its name if the block ends without an error, and is removed if not."""
    with _building(warehouse, kind, run_id) as building:
        yield building
        _settle(building)
        _reveal(building, run_id)


@contextmanager
def new_run(warehouse: Path, run_id: str) -> Iterator[Path]:
    """As `new_folder`, for a run, which then becomes the latest."""
    with _building(warehouse, "runs", run_id) as building:
        yield building
        _settle(building)
        # The link is made first, so that nothing after the first rename needs room on the disk.
        link = warehouse / f".{run_id}"
        try:
            link.symlink_to(Path("runs", run_id, DATABASE))
        except OSError:
            # Not every file system, nor every Windows account, can make links.
            shutil.copyfile(building / DATABASE, link)
            disk.flush(link)
        _reveal(building, run_id)
        try:
            link.replace(warehouse / DATABASE)
        except PermissionError:
            # Windows replaces no file that is open.
            warn(f"{warehouse / DATABASE} is in use, and still holds an earlier run. The new one is in runs/{run_id}.")
        disk.flush(warehouse)


def stored_runs(warehouse: Path, kind: str = "runs") -> dict[str, Path]:
    """The database of each finished run by its identifier, oldest first."""
    return {path.parent.name: path.resolve() for path in sorted(warehouse.glob(f"{kind}/[!.]*/{DATABASE}"))}


def find_run(warehouse: Path, run_id: str | None) -> Path:
    """The database of the run, or of the latest one, if it can be read. `latest` and `previous` name runs too."""
    with open_run(database := _locate(warehouse, run_id)):
        return database


def prune(warehouse: Path, keep: int, only: Container[str] | None = None) -> list[str]:
    """Delete all but the newest runs, never the latest, and none outside `only`. Returns their identifiers."""
    _clear_leftovers(warehouse)
    latest, deleted = _locate(warehouse, None), []
    for run_id, database in list(stored_runs(warehouse).items())[:-keep]:
        if only is not None and run_id not in only:
            continue
        with _lock(warehouse, run_id) as lock:
            # A run that started long ago may be publishing just now.
            if lock is not Lock.BUSY and database.exists() and database not in (latest, _locate(warehouse, None)):
                # Hidden first, so that a deletion that is cut short leaves no half of a run in sight.
                shutil.rmtree((warehouse / "runs" / run_id).rename(warehouse / "runs" / f".{run_id}"))
                deleted.append(run_id)
    return deleted


def _locate(warehouse: Path, run_id: str | None) -> Path:
    stored, link = stored_runs(warehouse), warehouse / DATABASE
    if run_id in (None, "latest") and (stored or link.is_file()):
        # Where links cannot be made, the file there is a copy without the rest of its run.
        return link.resolve() if link.is_file() and (link.is_symlink() or not stored) else list(stored.values())[-1]
    if found := (stored | stored_runs(warehouse, "backtests")).get(run_id or ""):
        return found
    if not stored:
        raise InputError(f"{warehouse} holds no run. Make one with `tailhouse run DIR`, or give --warehouse.")
    latest = _locate(warehouse, None)
    earlier = [path for path in stored.values() if path != latest]
    if run_id == "previous" and earlier:
        return earlier[-1]
    raise InputError(f"{warehouse} has no run {run_id}. Its latest are {', '.join(list(stored)[-5:])}.")


@contextmanager
def _building(warehouse: Path, kind: str, run_id: str) -> Iterator[Path]:
    require_writable(warehouse)
    building = warehouse / kind / f".{run_id}"
    with ExitStack() as stack:
        try:
            building.parent.mkdir(parents=True, exist_ok=True)
            _clear_leftovers(warehouse)
            # Another run that is clearing leftovers may hold a new lock for a moment.
            if stack.enter_context(_lock(warehouse, run_id, wait_seconds=30)) is Lock.BUSY:
                raise InputError(f"Another run in {warehouse} has the identifier {run_id}. Start this one again.")
            stack.callback(_remove_hidden, warehouse, run_id)
            building.mkdir()
        except OSError as error:
            raise InputError(f"Cannot write to {warehouse}: {error.strerror}. Give another --warehouse.") from None
        try:
            yield building
        except Exception as error:
            if not building.exists() or not disk.is_full(building, error):
                raise
            raise InputError(
                f"There is no room left for {warehouse}, and nothing was published. Free some, as with "
                "`tailhouse runs prune --keep 5`, or give another --warehouse."
            ) from None


def _settle(building: Path) -> None:
    """Bring all of the run to the disk."""
    # Short of room, DuckDB closes a file in silence and leaves the last changes in its log. A copy would lack them.
    if log_of(building / DATABASE).exists():
        with connect(building / DATABASE, read_only=False) as connection:
            connection.execute("checkpoint")
    disk.flush(*building.rglob("*"), building)


def _reveal(building: Path, run_id: str) -> None:
    building.rename(building.with_name(run_id))
    disk.flush(building.parent)


def _lock(warehouse: Path, run_id: str, wait_seconds: float = 0) -> AbstractContextManager[Lock]:
    return locking(warehouse / f".{run_id}.lock", wait_seconds)


def _clear_leftovers(warehouse: Path) -> None:
    names = [path.name for place in _PLACES for path in (warehouse / place).glob(".*")]
    for run_id in {found[1] for found in map(_HIDDEN.fullmatch, names) if found}:
        # Another user's leftovers may be out of reach, which is no reason to stop.
        with suppress(OSError), _lock(warehouse, run_id) as lock:
            if lock is Lock.HELD:
                _remove_hidden(warehouse, run_id)


def _remove_hidden(warehouse: Path, run_id: str) -> None:
    link, *folders = (warehouse / place / f".{run_id}" for place in _PLACES)
    with suppress(OSError):
        link.unlink()
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
