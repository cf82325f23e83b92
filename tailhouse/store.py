"""The warehouse on disk: one folder for each run, and a link to the latest.

A run is built under a hidden name, and becomes visible by two renames, so a reader sees all of it or none.
The database keeps one file name throughout, because its views refer to it by that name.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tailhouse.ingest.errors import InputError

DATABASE = "tailhouse.duckdb"


@contextmanager
def new_run(warehouse: Path, run_id: str) -> Iterator[Path]:
    """The folder to build in. It is published if the block ends without an error, and removed if not."""
    building = warehouse / "runs" / f".{run_id}"
    try:
        building.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"Cannot write to {warehouse}: {error.strerror}. Give another --warehouse.") from None
    try:
        yield building
        building.rename(warehouse / "runs" / run_id)
    finally:
        shutil.rmtree(building, ignore_errors=True)

    finished, link = Path("runs", run_id, DATABASE), warehouse / f".{run_id}"
    try:
        link.symlink_to(finished)
    except OSError:
        # Not every file system, nor every Windows account, can make links.
        shutil.copyfile(warehouse / finished, link)
    link.replace(warehouse / DATABASE)


def find_run(warehouse: Path, run_id: str | None) -> Path:
    """The database of the run, or of the latest one."""
    stored = {path.parent.name: path for path in warehouse.glob(f"runs/[!.]*/{DATABASE}")}
    if run_id is None and (warehouse / DATABASE).is_file():
        return (warehouse / DATABASE).resolve()
    if run_id in stored:
        return stored[run_id].resolve()
    if run_id is None or not stored:
        raise InputError(f"{warehouse} holds no run. Make one with `tailhouse run DIR`, or give --warehouse.")
    raise InputError(f"{warehouse} has no run {run_id}. Its latest are {', '.join(sorted(stored)[-5:])}.")
