"""The data-quality report: one HTML page with its charts inline, which needs no network and runs no script."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

from tailhouse.report.page import templates

_WIDTH, _HEIGHT, _MARGIN = 360, 84, 5
_DAYS_AROUND = 60
_MOST_CHARTS = 300
_CHARTED = {"spike", "adj_close_parts", "unrecorded_split", "suspect_return", "missing_returns", "unusable_price"}
_CHARTED_WHOLE = {"repeated_price", "stale_price"}
_IS_OWN = "check_name = 'own_expectation'"
_HEADERS = {"price_edits": "date,symbol,action,close,reason", "corporate_actions": "ex_date,symbol,kind,amount"}


@dataclass(frozen=True)
class Chart:
    """Lines as SVG points on a log scale, and the place of the day in question."""

    close: str
    adj_close: str
    mark: float
    first: date
    last: date
    low: float
    high: float


def render(connection: duckdb.DuckDBPyConnection, findings: list[dict[str, Any]]) -> str:
    def rows(query: str) -> list[dict[str, Any]]:
        return list(connection.execute(query).to_arrow_table().to_pylist())

    as_of = rows("select as_of from settings")[0]["as_of"]
    charted = [
        finding for finding in findings if finding["check_name"] in _CHARTED | _CHARTED_WHOLE and finding["date"]
    ]
    grave = [finding for finding in findings if finding["severity"] != "info"]
    template = templates().get_template("quality.html")
    return template.render(
        as_of=as_of,
        is_simulated=any(finding["check_name"] == "simulated_market" for finding in findings),
        held=[finding for finding in grave if finding["is_held"]],
        unheld=[finding for finding in grave if not finding["is_held"]],
        notes=[finding for finding in findings if finding["severity"] == "info"],
        charts={finding["rank"]: _chart(connection, finding, as_of) for finding in charted[:_MOST_CHARTS]},
        edits=rows("from applied_edits order by symbol, date"),
        files=rows("from file_summary order by input_table, subject"),
        passed=rows(f"select check_name from quality_gate where severity = 'passed' and not {_IS_OWN} order by all"),
        own=rows(f"select severity, message from quality_gate where {_IS_OWN} order by rowid"),
        headers=_HEADERS,
        width=_WIDTH,
        height=_HEIGHT,
    )


def _chart(connection: duckdb.DuckDBPyConnection, finding: dict[str, Any], as_of: date) -> Chart | None:
    days = 3653 if finding["check_name"] in _CHARTED_WHOLE else _DAYS_AROUND
    series = connection.execute(
        "select date, close, close * adjustment from stg_prices "
        "where symbol = ? and abs(date - ?) <= ? and close is not null order by date",
        [finding["subject"], finding["date"], days],
    ).fetchall()
    if len(series) < 2:
        return None
    first, last = series[0][0], as_of if finding["check_name"] == "stale_price" else max(series[-1][0], finding["date"])
    lines = [[(row[0], row[n]) for row in series if row[n] and math.isfinite(row[n])] for n in (1, 2)]
    if finding["check_name"] != "adj_close_parts":
        lines[1] = []
    low, high = (extreme(value for line in lines for _, value in line) for extreme in (min, max))
    span = math.log(high) - math.log(low)

    def x(day: date) -> float:
        return round(_MARGIN + (_WIDTH - 2 * _MARGIN) * float((day - first) / (last - first)), 1)

    def y(value: float) -> float:
        share = (math.log(high) - math.log(value)) / span if span else 0.5
        return round(_MARGIN + (_HEIGHT - 2 * _MARGIN) * share, 1)

    close, adj_close = (" ".join(f"{x(day)},{y(value)}" for day, value in line) for line in lines)
    return Chart(close, adj_close, x(finding["date"]), first, last, low, high)
