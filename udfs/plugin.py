"""The dbt-duckdb plugin that gives the models their UDFs."""

import duckdb
from dbt.adapters.duckdb.plugins import BasePlugin

from tailhouse.udfs.parallel import thread_count
from tailhouse.udfs.registry import register

_connections: list[duckdb.DuckDBPyConnection] = []


def ibis_sql(name: str) -> str:
    # Ibis is slow to import, and this way the first models need not wait for it.
    from tailhouse.udfs.expressions import compiled

    return compiled(name)


class Plugin(BasePlugin):  # type: ignore[misc]
    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        register(conn)
        register(conn, [ibis_sql])
        conn.execute(f"set threads = {thread_count()}")
        _connections.append(conn.cursor())


def checkpoint() -> None:
    """Write the attached warehouse to its file. dbt does not, and it would not raise an error if that failed."""
    if _connections:
        _connections[-1].execute("force checkpoint tailhouse")
