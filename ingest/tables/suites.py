"""Loads a team's Great Expectations suites, as text. Each is a file of `expectations/`, named for an input table."""

import json
from pathlib import Path

import duckdb
import pyarrow as pa

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.opening import is_visible
from tailhouse.ingest.record import FileRead, Reading
from tailhouse.ingest.tables.storing import store

SUITES = "expectations"
SUITE_COLUMNS = pa.schema(dict.fromkeys(("source_file", "input_table", "suite"), pa.string()))


def load_suites(connection: duckdb.DuckDBPyConnection, folder: Path, reading: Reading) -> None:
    reading.table, rows = SUITES, []
    for path in [*sorted(folder.glob(f"{SUITES}/**/*")), *folder.glob(f"{SUITES}.json")]:
        name = path.relative_to(folder)
        if path.is_dir() or not all(map(is_visible, name.parts)):
            continue
        label, table = name.as_posix(), path.name.partition(".")[0].lower()
        if path.suffix.lower() != ".json":
            reading.note("ignored_suite", label, "not read. A suite is a JSON file.", "warning")
            continue
        if table not in TABLES:
            raise InputError(
                f"{label} is not named for an input table. Call it {SUITES}/positions.json, or else after the table "
                f"that it checks: {', '.join(sorted(TABLES))}."
            )
        content = path.read_bytes()
        text, count = _checked(content, label)
        reading.files.append(FileRead.of(SUITES, label, "Great Expectations suite", count, content))
        rows.append({"source_file": label, "input_table": table, "suite": text})
    store(connection, SUITES, pa.Table.from_pylist(rows, SUITE_COLUMNS))


def _checked(content: bytes, label: str) -> tuple[str, int]:
    """The suite, and the number of its expectations."""
    try:
        suite = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not JSON: {error}. Mend it.") from None
    entries = suite.get("expectations") if isinstance(suite, dict) else None
    if not isinstance(entries, list):
        raise InputError(f'{label} has no list of "expectations". Save what `suite.to_json_dict()` gives.')
    for number, entry in enumerate(entries, 1):
        match entry:
            case {"type": str(), "kwargs": dict()}:
                continue
        raise InputError(
            f'{label}, expectation {number} needs a "type" and its "kwargs", as Great Expectations 1 writes them.'
        )
    return json.dumps(suite), len(entries)
