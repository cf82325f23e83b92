"""`tailhouse run --from DATE --to DATE`: what it says as it goes, and how it ends."""

import re
from datetime import date
from pathlib import Path

from tailhouse.building.daily.back_fill import Days, fill_in, plan_days
from tailhouse.building.sources import InputFolder
from tailhouse.cli import findings
from tailhouse.cli.options import BREACHED, INCOMPLETE
from tailhouse.cli.rows import Format, print_result
from tailhouse.cli.runs import print_history
from tailhouse.cli.terminal import progress_shown, say
from tailhouse.ingest.tables.risk_limits import IGNORED
from tailhouse.messages import counted
from tailhouse.store import history
from tailhouse.store.history_file import HISTORY

_IN_SPAN = "as_of between $1 and $2"
_LIMITS = f"""
select
    list(as_of) filter (run_id in (select run_id from limit_usage where status <> 'ok')),
    list(as_of) filter (
        run_id not in (select run_id from limit_usage)
        or run_id in (select run_id from data_quality where check_name = $3)
    )
from official_runs
where {_IN_SPAN}
"""


def back_fill(
    source: InputFolder,
    span: tuple[date, date],
    redo: bool,
    warehouse: Path,
    scheduler: str | None,
    style: Format,
    fail_on_breach: bool,
) -> int:
    """Returns the exit status. It counts the days that were done already, so resuming does not hide a failure."""
    days = plan_days(source, *span, warehouse, redo)
    for line in _plan_in_words(days):
        say(line)
    said = set[str]()
    with progress_shown() as progress:
        for day, database in fill_in(source, days, warehouse, progress, scheduler):
            for line in findings.after_run(database, warehouse):
                # A warning that differs only in its counts or dates would otherwise be printed for every day.
                if line.startswith("warning") and (kind := re.sub(r"\b\d[\d,.-]*", "", line)) not in said:
                    said.add(kind)
                    say(line.replace("warning:", f"warning: {day}:", 1))
    with history.reading(warehouse, "margin", "limit_usage", "data_quality") as connection:
        if style is Format.TABLE:
            print_history(connection, warehouse, style, span)
        else:
            margins = f"from official.margin where {_IN_SPAN} order by as_of, account"
            print_result(connection.execute(margins, span), style)
        incomplete = connection.execute(
            "select account, count(*), min(as_of), arg_min(reason, as_of) from official.margin "
            f"where {_IN_SPAN} and status <> 'ok' group by account order by account",
            span,
        ).fetchall()
        ((breached, unchecked),) = connection.execute(_LIMITS, [*span, IGNORED]).fetchall()
    for account, count, day, reason in incomplete:
        say(f"error: {account} has no margin on {counted(count, 'day[|s]')}, from {day}. {reason}")
    if breached:
        say(f"breach: limit_breaches has rows for {counted(len(breached), 'day[|s]')}, from {min(breached)}.")
    if unchecked and fail_on_breach:
        say(f"error: --fail-on-breach fails, because the run of {min(unchecked)} has no limits, or left some unread.")
    say(f"{counted(len(days.digests), 'day[ is|s are]')} in {warehouse / HISTORY}.")
    if fail_on_breach and (breached or unchecked):
        return BREACHED
    return INCOMPLETE if incomplete else 0


def _plan_in_words(days: Days) -> list[str]:
    kinds = {
        "day[ was|s were] filled in already.": days.done,
        "day[ has a run|s have runs] that may differ in input, settings or code, and will be run again.": days.changed,
        "day[ has a run of its|s have runs of their] own, which only --redo replaces.": days.run_singly,
        "day[ has a pinned run|s have pinned runs], which [stays|stay].": days.pinned,
    }
    lines = [counted(len(found), phrase) for phrase, found in kinds.items() if found]
    if days.to_run and len(days.digests) > 1 and not days.has_books:
        lines.append("warning: positions has no book_date, so it is taken to have been held on every day.")
    return lines
