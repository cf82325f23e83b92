"""One table as one Parquet or CSV file."""

import re
from pathlib import Path

import duckdb
import pyarrow as pa
from pyarrow import csv, parquet

from tailhouse.export.tables import Table, plain_columns
from tailhouse.store.connections import quoted

_BATCH_ROWS = 2**17
_NOT_IN_PARQUET = re.compile(r"\b(INTERVAL|UNION|VARIANT)\b")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# What a spreadsheet would run, or would turn into a number, a date or a truth value. An apostrophe is doubled, so that
# taking one off always gives the text back. DuckDB and Python read these patterns alike.
_ALTERED = (
    r"(?is)[\t\r'].*|\s*([-=+@].*|true|false"
    r"|[$(.]*[0-9][-+0-9.,/:%)e ]*([ap]m)?"
    rf"|{_MONTH}[-/ ]*[0-9][-0-9/, ]*|[0-9]+[-/ ]*{_MONTH}[-0-9/ ]*)\s*"
)
# Shown digit for digit, even as a number.
_UNALTERED = "0|[1-9][0-9]{0,10}"


def write_parquet(connection: duckdb.DuckDBPyConnection, table: Table, path: Path) -> None:
    """A column of a type that Arrow cannot write as Parquet becomes text."""
    rows = connection.sql(f"from {table.relation}")
    columns = (
        f"cast({name} as varchar) as {name}" if _NOT_IN_PARQUET.search(str(kind)) else name
        for name, kind in zip(map(quoted, rows.columns), rows.types, strict=True)
    )
    batches = connection.execute(f"select {', '.join(columns)} from {table.relation}").to_arrow_reader(_BATCH_ROWS)
    with path.open("wb") as file, parquet.ParquetWriter(file, batches.schema, compression="zstd") as writer:
        for batch in batches:
            writer.write(batch)


def write_csv(connection: duckdb.DuckDBPyConnection, table: Table, path: Path) -> None:
    """Text is always in quotes, and nothing else is."""
    columns = plain_columns(connection, table)
    cells = (
        f"if(regexp_full_match({c.sql}, $1) and not regexp_full_match({c.sql}, $2), '''' || {c.sql}, {c.sql})"
        if c.kind == "text"
        else c.sql
        for c in columns
    )
    patterns = [_ALTERED, _UNALTERED] if any(column.kind == "text" for column in columns) else []
    query = f"select {', '.join(cells)} from {table.relation}"
    batches = connection.execute(query, patterns).to_arrow_reader(_BATCH_ROWS)
    names = [_guarded(column.name) for column in columns]
    with path.open("wb") as file, csv.CSVWriter(file, pa.schema(zip(names, batches.schema.types, strict=True))) as out:
        for batch in batches:
            out.write(batch.rename_columns(names))


def _guarded(name: str) -> str:
    return "'" + name if re.fullmatch(_ALTERED, name) and not re.fullmatch(_UNALTERED, name) else name
