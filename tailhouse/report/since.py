"""What the report says of the days before a run: the change since the last of them, and each account's trend."""

from collections.abc import Container

import duckdb

from tailhouse.report.history_chart import trend_chart
from tailhouse.report.reading import Row, by_account, rows

_CAUSES = ("positions", "market", "settings")
_CHARGES = ("base_change", "stress_change", "liquidation_change", "other_change")


def day_change(connection: duckdb.DuckDBPyConnection, tables: Container[str]) -> Row | None:
    """The accounts, and the sums over those that are complete on both days. None if there was no day before."""
    if not (accounts := rows(connection, "changes") if "earlier_margins" in tables else []):
        return None
    causes = by_account(connection, "causes") if "change_causes" in tables else {}
    for account in accounts:
        account |= causes.get(account["account"], [dict.fromkeys((*_CAUSES, "largest_movers"))])[0]
    known = [account for account in accounts if account["change"] is not None]
    sums = {
        name: None if any(account[name] is None for account in known) else sum(account[name] for account in known)
        for name in ("total_before", "total_after", "change", *_CHARGES, *_CAUSES)
    }
    return sums | {
        "accounts": accounts,
        "known": len(known),
        "as_of": accounts[0]["as_of"],
        "run_id": accounts[0]["run_id"],
        "was_stored": "change_causes" in tables,
        "is_split": any(account["market"] is not None for account in known),
    }


def add_trends(connection: duckdb.DuckDBPyConnection, accounts: list[Row]) -> None:
    """To each account that was there on an earlier day."""
    past = by_account(connection, "past_margins")
    days = sorted({row["as_of"] for margins in past.values() for row in margins})
    for account in accounts:
        if len(margins := past[account["account"]]) > 1:
            account["trend"] = {"chart": trend_chart(days, margins), "days": days, "margins": margins}
