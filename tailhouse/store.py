"""The warehouse on disk: one folder for each run and each backtest, and a link to the latest.

A run is built under a hidden name, and becomes visible by two renames, so a reader sees all of it or none.
The database keeps one file name throughout, because its views refer to it by that name.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tailhouse.ingest.errors import InputError

DATABASE, REPORT = "tailhouse.duckdb", "report.html"


@contextmanager
def new_folder(warehouse: Path, kind: str, run_id: str) -> Iterator[Path]:
    """The folder to build in. It gets its name if the block ends without an error, and is removed if not."""
    building = warehouse / kind / f".{run_id}"
    try:
        building.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"Cannot write to {warehouse}: {error.strerror}. Give another --warehouse.") from None
    try:
        yield building
        building.rename(warehouse / kind / run_id)
    finally:
        shutil.rmtree(building, ignore_errors=True)


@contextmanager
def new_run(warehouse: Path, run_id: str) -> Iterator[Path]:
    """The same for a run, which then becomes the latest."""
    with new_folder(warehouse, "runs", run_id) as building:
        yield building

    finished, link = Path("runs", run_id, DATABASE), warehouse / f".{run_id}"
    try:
        link.symlink_to(finished)
    except OSError:
        # Not every file system, nor every Windows account, can make links.
        shutil.copyfile(warehouse / finished, link)
    link.replace(warehouse / DATABASE)


def stored_runs(warehouse: Path, kind: str = "runs") -> dict[str, Path]:
    """The database of each finished run by its identifier, oldest first."""
    return {path.parent.name: path.resolve() for path in sorted(warehouse.glob(f"{kind}/[!.]*/{DATABASE}"))}


def find_run(warehouse: Path, run_id: str | None) -> Path:
    """The database of the run, or of the latest one. `latest` and `previous` stand for identifiers too."""
    stored, link = stored_runs(warehouse), warehouse / DATABASE
    if run_id in (None, "latest") and (stored or link.is_file()):
        # Where links cannot be made, the file there is a copy without the rest of its run.
        return link.resolve() if link.is_file() and (link.is_symlink() or not stored) else list(stored.values())[-1]
    if found := (stored | stored_runs(warehouse, "backtests")).get(run_id or ""):
        return found
    if not stored:
        raise InputError(f"{warehouse} holds no run. Make one with `tailhouse run DIR`, or give --warehouse.")
    earlier = [path for path in stored.values() if path != find_run(warehouse, None)]
    if run_id == "previous" and earlier:
        return earlier[-1]
    raise InputError(f"{warehouse} has no run {run_id}. Its latest are {', '.join(list(stored)[-5:])}.")


def prune(warehouse: Path, keep: int) -> list[str]:
    """Delete all but the newest runs, and never the latest. Returns the identifiers of those deleted."""
    latest = find_run(warehouse, None)
    old = [run_id for run_id, path in list(stored_runs(warehouse).items())[:-keep] if path != latest]
    for run_id in old:
        # Hidden first, so that a deletion that is cut short leaves no half of a run in sight.
        shutil.rmtree((warehouse / "runs" / run_id).rename(warehouse / "runs" / f".{run_id}"))
    return old
