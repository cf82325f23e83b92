"""Adds the rows of many files to one input table, in whole row groups."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
import numpy as np
import pyarrow as pa

# DuckDB's own. Batches of this size are compressed side by side, and once only.
ROW_GROUP = 122_880
_MOST_WAITING = 8 * ROW_GROUP


class Appender:
    """Each insert that ends within a row group has that group logged, and compressed again later on one thread."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, name: str) -> None:
        self._connection, self._name = connection, name
        self._waiting, self._count = list[pa.Table](), 0

    def append(self, rows: pa.Table, label: str) -> None:
        source = pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int32), [label])
        self._waiting.append(rows.append_column("source_file", source))
        self._count += len(rows)
        if self._count >= _MOST_WAITING:
            self.flush(but=self._count % ROW_GROUP)

    def flush(self, but: int = 0) -> None:
        """Insert the rows that wait, but for so many of the last."""
        if not self._count:
            return
        rows, end = pa.concat_tables(self._waiting, promote_options="permissive"), self._count - but
        groups = [rows[start : start + ROW_GROUP].combine_chunks() for start in range(0, end, ROW_GROUP)]
        self._waiting, self._count = [rows[end:]], but
        self._connection.register("cells", pa.concat_tables(groups).to_reader())
        try:
            self._connection.execute(f"insert into input.{self._name} by name from cells")
        finally:
            self._connection.unregister("cells")


@contextmanager
def appending(connection: duckdb.DuckDBPyConnection, name: str) -> Iterator[Appender]:
    """The rows are all in `input.<name>` once the block has ended."""
    yield (appender := Appender(connection, name))
    appender.flush()
