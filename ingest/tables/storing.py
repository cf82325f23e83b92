"""Stores, in the schema `input`, what is not a table of the user's: the settings and the record of the reading."""

from importlib import metadata
from typing import Any

import duckdb
import pyarrow as pa

from tailhouse.ingest.provenance import FORMAT_VERSION
from tailhouse.ingest.record import FileRead, Note, Reading, SetAside
from tailhouse.ingest.tables.appending import ROW_GROUP

# Each table has the name of its list in a `Reading`.
RECORDS: dict[str, Any] = {"notes": Note, "set_aside": SetAside, "files": FileRead}


def store_records(connection: duckdb.DuckDBPyConnection, reading: Reading) -> None:
    reading.notes = list(dict.fromkeys(reading.notes))
    for name, record in RECORDS.items():
        types = {field: pa.int64() if kind is int else pa.string() for field, kind in record.__annotations__.items()}
        rows = [row._asdict() for row in getattr(reading, name)]
        store(connection, name, pa.Table.from_pylist(rows, pa.schema(types)))


def store_settings(connection: duckdb.DuckDBPyConnection, reading: Reading, run_id: str) -> None:
    settings = {"run_id": run_id, **reading.settings.model_dump(), "as_of": reading.as_of}
    settings["meant_as_written"] = pa.scalar(settings["meant_as_written"], pa.list_(pa.string()))
    store(connection, "settings", pa.Table.from_pylist([settings]))
    connection.execute(
        "create or replace table input.made_by as select ? as format_version, ? as tailhouse_version",
        [FORMAT_VERSION, metadata.version("tailhouse")],
    )


def store(connection: duckdb.DuckDBPyConnection, name: str, rows: pa.Table) -> None:
    connection.register("stored", rows.to_reader(ROW_GROUP))
    connection.execute(f"create or replace table input.{name} as from stored")
    connection.unregister("stored")
