"""The data-quality report: one HTML page with its charts inline, which needs no network and runs no script."""

import math
from datetime import date

import duckdb

from tailhouse.report.chart import Axis, Chart
from tailhouse.report.page import templates
from tailhouse.report.reading import Row

_DAYS_AROUND = 60
_MOST_CHARTS = 300
_CHARTED = {"spike", "adj_close_parts", "unrecorded_split", "suspect_return", "missing_returns", "unusable_price"}
_CHARTED_WHOLE = {"repeated_price", "stale_price"}
_IS_OWN = "check_name = 'own_expectation'"
_HEADERS = {"price_edits": "date,symbol,action,close,reason", "corporate_actions": "ex_date,symbol,kind,amount"}


def render(connection: duckdb.DuckDBPyConnection, findings: list[Row]) -> str:
    def rows(query: str) -> list[Row]:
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
        charts={finding["rank"]: _history(connection, finding, as_of) for finding in charted[:_MOST_CHARTS]},
        edits=rows("from applied_edits order by symbol, date"),
        files=rows("from file_summary order by input_table, subject"),
        passed=rows(f"select check_name from quality_gate where severity = 'passed' and not {_IS_OWN} order by all"),
        own=rows(f"select severity, message from quality_gate where {_IS_OWN} order by rowid"),
        headers=_HEADERS,
    )


def _history(connection: duckdb.DuckDBPyConnection, finding: Row, as_of: date) -> Row | None:
    """A chart of the closes around the day in question, on a log scale, and the ends of its axes."""
    check, day = finding["check_name"], finding["date"]
    series = connection.execute(
        "select date, close, close * adjustment from stg_prices "
        "where symbol = ? and abs(date - ?) <= ? and close is not null order by date",
        [finding["subject"], day, 3653 if check in _CHARTED_WHOLE else _DAYS_AROUND],
    ).fetchall()
    if len(series) < 2:
        return None
    first, last = series[0][0], as_of if check == "stale_price" else max(series[-1][0], day)
    columns = {"close": 1, "adjusted": 2} if check == "adj_close_parts" else {"close": 1}
    lines = {
        style: [(row[0].toordinal(), math.log(row[n])) for row in series if row[n] and math.isfinite(row[n])]
        for style, n in columns.items()
    }
    low, high = (extreme(value for line in lines.values() for _, value in line) for extreme in (min, max))
    chart = Chart(Axis(first.toordinal(), last.toordinal(), []), Axis(low - 1e-9, high + 1e-9, []))
    chart.uprights("day", [(day.toordinal(), chart.y.low, chart.y.high)])
    for style, line in lines.items():
        chart.line(style, line)
    return {"marks": dict(chart.marks), "first": first, "last": last, "low": math.exp(low), "high": math.exp(high)}
