"""What a run knows of the runs before it. It keeps its own copy, so that its alerts and its report stand alone."""

import duckdb
import pyarrow as pa

DAYS = 60
_AMOUNTS = ("base", "error_compensation", "stress", "risk_reversal", "liquidation_cost", "add_ons", "total", "excess")
TABLES = {
    "earlier_margins": {"run_id": "text", "as_of": "date", "account": "text"} | dict.fromkeys(_AMOUNTS, "double"),
    "earlier_factors": {"run_id": "text", "factor": "text", "forecast_vol": "double", "floor_vol": "double"},
}


def store_earlier(
    connection: duckdb.DuckDBPyConnection, margins: pa.Table | None = None, factors: pa.Table | None = None
) -> None:
    """Keeps the last `DAYS` of earlier runs' `margin`, and the last run's `risk_factors`. Either may be absent."""
    latest = f"qualify dense_rank() over (order by as_of desc) <= {DAYS}"
    for (name, columns), rows, choice in zip(TABLES.items(), (margins, factors), (latest, ""), strict=True):
        declared = ", ".join(f"{column} {kind}" for column, kind in columns.items())
        connection.execute(f"create or replace table input.{name} ({declared})")
        if rows:
            connection.register("earlier", rows)
            connection.execute(
                f"insert into input.{name} select {', '.join(columns)} from earlier {choice} order by all"
            )
            connection.unregister("earlier")
