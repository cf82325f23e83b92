"""The report of a margin run."""

from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from pathlib import Path

from tailhouse.report.heat_map import heat_map
from tailhouse.report.loss_chart import loss_chart
from tailhouse.report.page import templates, write_page
from tailhouse.report.reading import Row, by_account, choose_detailed, rows
from tailhouse.report.since import add_trends, day_change
from tailhouse.store.connections import connect

# These keep the page small enough to mail. It says wherever one of them cuts a list short.
_DETAILED_ACCOUNTS = 500
_LISTED_ROWS = 200
_LIMITS = {
    "losses": {"bins": 48},
    "contributions": {"shown": 8},
    "worst_scenarios": {"shown": 5, "drivers": 2},
    "greeks": {"shown": 6, "by_vega": 2},
    "liquidation": {"shown": 4},
    "events": {"shown": 6},
    "haircuts": {"shown": 6},
    "add_ons": {"shown": 6},
    "fallbacks": {"shown": 6},
    "named_scenarios": {"shown": 5},
    "reverse_stress": {},
    "slides": {"shown": 3},
    "portfolio_margin": {},
}
# The table that each of these queries reads, which a run of an earlier release lacks.
_LATER_TABLES = {
    "events": "account_events",
    "cover": "stress_cover",
    "named_scenarios": "stress_results",
    "reverse_stress": "reverse_stress",
    "slides": "account_shocks",
    "slide_points": "slide_points",
    "portfolio_margin": "portfolio_margin",
    "limits": "limit_usage",
}
_SMILES = {"underlyings": 8, "expiries": 3, "deviations": 4}
_PROBLEMS_AN_ACCOUNT = 5
_POSITION_FILES = 50

_CHARGES = ("base", "error_compensation", "stress", "risk_reversal", "liquidation_cost", "add_ons")


def prepare_margin_report() -> None:
    """Compile the templates, which takes a third of the time of a small report."""
    for name in templates().list_templates(filter_func=lambda name: name not in ("backtest.html", "quality.html")):
        templates().get_template(name)


def write_margin_report(database: Path, out: Path) -> None:
    """Write one self-contained HTML page on the run in `database`, which is opened read-only."""
    with connect(database) as connection, ThreadPoolExecutor(1) as aside:
        # These import the pricers, which can be done while the other queries run.
        smiles = aside.map(_charted, rows(connection, "smiles", **_SMILES))
        accounts = rows(connection, "accounts", problems=_PROBLEMS_AN_ACCOUNT)
        detailed = [account for account in accounts if account["status"] == "ok"][:_DETAILED_ACCOUNTS]
        choose_detailed(connection, len(detailed))
        tables = {name for (name,) in connection.sql("select table_name from information_schema.tables").fetchall()}
        absent = {query for query, table in _LATER_TABLES.items() if table not in tables}
        parts = {
            query: {} if query in absent else by_account(connection, query, **limits)
            for query, limits in _LIMITS.items()
        }
        points = [] if "slide_points" in absent else rows(connection, "slide_points")
        for account in detailed:
            account |= {f"{query}_rows": found.get(account["account"], []) for query, found in parts.items()}
            account["build_up"] = _build_up(account)
            account["chart"] = loss_chart(account, account["losses_rows"][0]) if account["losses_rows"] else None
            slides = account["slides_rows"]
            account["heat_map"] = heat_map(slides, points, account["total"]) if slides else None
        if since := day_change(connection, tables):
            add_trends(connection, detailed)
        write_page(
            connection,
            "margin.html",
            out,
            accounts=accounts,
            detailed=detailed,
            numbers={account["account"]: account["number"] for account in detailed},
            limits=[] if "limits" in absent else rows(connection, "limits"),
            since=since,
            listed=_LISTED_ROWS,
            covers=[] if "cover" in absent else rows(connection, "cover"),
            members=rows(connection, "members"),
            position_files=rows(connection, "position_files", shown=_POSITION_FILES),
            run_warnings=rows(connection, "run_warnings"),
            smiles=list(smiles),
            smile_limits=_SMILES,
        )


def _charted(smile: Row) -> Row:
    # It imports the pricers, which a book without options need not wait for.
    from tailhouse.report.smile_chart import smile_chart

    return smile | {"chart": smile_chart(smile)}


def _build_up(account: Row) -> dict[str, tuple[float, float]]:
    """The left edge and the width of each charge's bar, in percent. Each starts where the last ends."""
    levels = [0.0, *accumulate(account[charge] for charge in _CHARGES)]
    low, span = min(levels), max(levels) - min(levels) or 1.0
    ends = dict(zip(_CHARGES, pairwise(levels), strict=True)) | {"total": (0.0, account["total"])}
    return {name: (100 * (min(bar) - low) / span, 100 * abs(bar[1] - bar[0]) / span) for name, bar in ends.items()}
