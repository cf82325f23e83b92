"""Findings on a screen: after a run the few that bear on its margins, and on request all of them."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tailhouse.cli.options import DEFAULT_WAREHOUSE
from tailhouse.cli.rows import Format, allow_any_text, print_rows
from tailhouse.cli.terminal import one_line, warn
from tailhouse.messages import TOO_LOW, UNDERSTATING, counted
from tailhouse.store.connections import open_run

Finding = dict[str, Any]

# Warnings about symbols that fit in a short line, which follows the number of symbols. Any other keeps its own words.
HEADLINES = {
    "stale_price": "symbol[ has|s have] no close for today",
    "repeated_price": "symbol[ has|s have] copied closes, which count as missing",
    "spike": "symbol[ has|s have] a spike, used as it stands",
    "adj_close_parts": "symbol[ has|s have] a jump in adj_close alone, used as it stands",
    "unrecorded_split": "symbol[ has|s have] a jump like a split, used as it stands",
    "suspect_return": "symbol[ has|s have] a doubtful move, used as it stands",
    "chain_off_close": "option chain[ disagrees|s disagree] with the close",
    "stale_chain": "option chain[ has|s have] no quotes for today",
    "outside_copula": "risk factor[ is|s are] outside the copula, for want of history",
    "implied_event": "underlying[ is|s are] given a jump that short-dated options imply",
    "unquoted_options": "underlying[ has|s have] held options without a quote",
    "off_quote": "underlying[ has|s have] held options valued outside their quotes",
    "off_mark": "underlying[ has|s have] held contracts valued far from their marks",
    "default_yield": "underlying[ has|s have] options priced at the default dividend yield",
    "stale_settlement": "future[ has|s have] no settlement for today",
    "future_from_index": "future[ is|s are] valued from the index, for want of a settlement",
    "price_off_curve": "Treasur[y is|ies are] priced far off the curve",
    "unknown_liquidity": "symbol[ has no volume, and counts|s have no volume, and count] as illiquid",
}
# Warnings that can wait. Where one of these costs a price or a place in the copula, another finding says so.
MINOR = (
    "missing_returns",
    "unusable_price",
    "closed_day",
    "crossed_quotes",
    "empty_quotes",
    "edit_without_reason",
    "unreadable_rows",
)
_SUBJECTS_A_LINE = 5


def stored_findings(database: Path) -> list[Finding]:
    """In order of rank. The earliest runs lack some of the columns."""
    from tailhouse.building.check import COLUMNS

    with open_run(database) as connection:
        rows = connection.sql("from data_quality").to_arrow_table().to_pylist()
    return [dict.fromkeys(COLUMNS) | {"rank": rank} | row for rank, row in enumerate(rows, 1)]


def after_run(database: Path, warehouse: Path) -> list[str]:
    """Every incomplete account, a line for each kind of warning that bears on a margin, and how to see the rest."""
    with open_run(database) as connection:
        incomplete = connection.sql("select account, reason from margin where status <> 'ok' order by 1").fetchall()
    findings = stored_findings(database)
    lines = [f"error: {account} has no margin. {reason}" for account, reason in incomplete] + grouped(findings)
    if findings:
        lines.append(f"Read {counted(len(findings), 'finding[|s]')} in full with: {_command(database, warehouse)}")
    return lines


def remind(database: Path, warehouse: Path) -> None:
    """After an answer that rests on a stored run: one line, if that run warned that its margins may be too low."""
    with open_run(database) as connection:
        checks = connection.sql("select check_name from data_quality where severity = 'warning' and is_held").fetchall()
    if count := sum(check in UNDERSTATING for (check,) in checks):
        found = counted(count, "finding[ of the run says|s of the run say] why")
        warn(f"{TOO_LOW} {found}: {_command(database, warehouse)}")


def _command(database: Path, warehouse: Path) -> str:
    elsewhere = f" --warehouse {shlex.quote(str(warehouse))}" * (warehouse != DEFAULT_WAREHOUSE)
    return f"tailhouse findings --run {database.parent.name}{elsewhere}"


def grouped(findings: Sequence[Finding]) -> list[str]:
    kinds: dict[str, list[Finding]] = {}
    for finding in findings:
        if finding["severity"] == "warning" and finding["is_held"] and finding["check_name"] not in MINOR:
            kinds.setdefault(finding["check_name"], []).append(finding)
    first = [f"warning: {TOO_LOW} {_line(kinds.pop(name))}" for name in UNDERSTATING if name in kinds]
    return first + [f"warning: {_line(alike)}" for alike in kinds.values()]


def _line(alike: Sequence[Finding]) -> str:
    subjects = list(dict.fromkeys(finding["subject"] for finding in alike))
    if headline := HEADLINES.get(alike[0]["check_name"]):
        return f"{counted(len(subjects), headline)}: {_some(subjects)}."
    others = f", on {_some(subjects[1:])}" if len(subjects) == len(alike) else ""
    return str(alike[0]["message"]) + f" And {len(alike) - 1:,} more like it{others}." * (len(alike) > 1)


def _some(subjects: Sequence[str]) -> str:
    rest = len(subjects) - _SUBJECTS_A_LINE
    return ", ".join(subjects[:_SUBJECTS_A_LINE]) + f" and {rest:,} more" * (rest > 0)


def print_findings(findings: Sequence[Finding], style: Format, on_a_screen: int | None = None) -> None:
    """With a limit `on_a_screen`, a table has only that many findings, and no notes. CSV and JSON have all."""
    from tailhouse.building.check import COLUMNS

    if style is not Format.TABLE:
        print_rows(COLUMNS, [[finding[name] for name in COLUMNS] for finding in findings], style)
        return
    allow_any_text(style)
    faults = [finding for finding in findings if finding["severity"] != "info"]
    for finding in findings if on_a_screen is None else faults[:on_a_screen]:
        held = "" if finding["is_held"] else " (not held)"
        account = f"{finding['subject']}: " * (finding["check_name"] == "unvalued_position")
        print(one_line(f"{finding['rank']:>2}. {finding['severity']}{held}: {account}{finding['message']}"))
    on_held = counted(sum(finding["is_held"] for finding in faults), "touch[es|] what is held")
    print(f"Faults: {len(faults):,}, of which {on_held}. Notes: {len(findings) - len(faults):,}.")
