"""How a build uses the machine: the memory that DuckDB gets, and where the cores go.

Left alone, DuckDB would keep every table that it has made or read. Beyond its allowance it spills to the run's folder,
and a build that cannot manage on that is repeated without one.
"""

from typing import NamedTuple

import duckdb

from tailhouse.udfs.parallel import thread_count

# Set on the benchmarks' markets, which then spill little.
_BASE, _A_THREAD, _AN_INPUT_ROW, _AN_ACCOUNT_SCENARIO = 200e6, 100e6, 70, 50
# Accounts are simulated in shards, and the lists of those that are done can wait on the disk.
_MOST_PROFITS = 10e6
# Below this many bytes of data a model's time goes on planning, which has one thread. Python's lock leaves work for
# only a few at once.
_SMALL, _MOST_MODELS = 40e6, 3


class Resources(NamedTuple):
    """Bytes and threads for DuckDB, and the models that dbt builds at once."""

    memory: int
    threads: int
    models: int


def resources(connection: duckdb.DuckDBPyConnection) -> Resources:
    """For the input that the connection has loaded."""
    ((rows, profits),) = connection.execute("""
        select
            (select sum(estimated_size) from duckdb_tables() where schema_name = 'input'),
            (select scenarios from input.settings) * (select count(distinct account) from input.positions)
    """).fetchall()
    data, cores = _AN_INPUT_ROW * rows + _AN_ACCOUNT_SCENARIO * min(profits, _MOST_PROFITS), thread_count()
    memory = int(_BASE + _A_THREAD * cores + data)
    return Resources(memory, 1 if data < _SMALL else cores, min(cores, _MOST_MODELS))
