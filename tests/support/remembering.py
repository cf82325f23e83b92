"""Results that one test has worked out, for the next that would work them out from the very same arguments."""

import hashlib
import pickle
from functools import wraps
from typing import NamedTuple

import pyarrow as pa

from tailhouse.udfs import registry

_MOST_BYTES = 600_000_000
# Each takes seconds on a real market, whose days and series recur under other settings and as of other dates.
_SLOW = ("calibrate", "fit_curve", "measure_quotes", "smooth_surface")


class Table(NamedTuple):
    digest: list
    columns: str
    rows: pa.Table

    def store(self, connection, relation):
        rows = self.rows  # noqa: F841
        connection.execute(f"create table {relation} as select {self.columns} from rows")


class Tables:
    """The least recently used make room for the others."""

    def __init__(self):
        self._kept, self._bytes = {}, 0

    def find(self, key):
        if key in self._kept:
            self._kept[key] = self._kept.pop(key)
        return self._kept.get(key)

    def keep(self, key, digest, result):
        # Arrow lacks some of DuckDB's types.
        columns = ", ".join(f'"{name}"::{kind} as "{name}"' for name, kind, *_ in result.description)
        self._kept[key] = table = Table(digest, columns, result.to_arrow_table(2048))
        self._bytes += table.rows.get_total_buffer_size()
        while self._bytes > _MOST_BYTES:
            self._bytes -= self._kept.pop(next(iter(self._kept))).rows.get_total_buffer_size()


def _remembered(function):
    results = {}

    @wraps(function)
    def call(*arguments):
        if (key := hashlib.sha256(pickle.dumps(arguments)).digest()) not in results:
            results[key] = function(*arguments)
        return results[key]

    return call


UDFS = [
    _remembered(function) if function.__name__ in _SLOW else function
    for function in registry.DISTRIBUTED + registry.THREADED + registry.SERIAL
]
