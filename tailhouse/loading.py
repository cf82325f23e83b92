"""From an input folder to a built database, which a run and a backtest both start with."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.build import Progress, build
from tailhouse.ingest.folder import load_folder
from tailhouse.store import DATABASE


def load_and_build(
    building: Path,
    folder: Path,
    run_id: str,
    settings: Mapping[str, Any],
    positions: Sequence[Path],
    progress: Progress,
) -> Path:
    database = building.resolve() / DATABASE
    progress("reading the input", 0, 1)
    with duckdb.connect(database) as connection:
        load_folder(connection, folder, run_id, settings, positions)
    progress("starting dbt", 0, 1)
    build(building, progress)
    return database
