"""The dbt-duckdb plugin that gives the models their UDFs."""

import duckdb
from dbt.adapters.duckdb.plugins import BasePlugin

from tailhouse.udfs.expressions import ibis_sql
from tailhouse.udfs.registry import register


class Plugin(BasePlugin):  # type: ignore[misc]
    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        register(conn)
        register(conn, [ibis_sql])
