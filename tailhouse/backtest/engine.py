"""Runs a backtest over a built database, and adds its tables to it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from importlib import resources
from operator import methodcaller
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse import store
from tailhouse.backtest import held_books, strategies
from tailhouse.backtest.days import Days, Results, batch_size
from tailhouse.backtest.shared import shared_models
from tailhouse.backtest.spreading import running_days
from tailhouse.backtest.summary import summarise, with_baselines
from tailhouse.building.cluster import Workers, cluster, connected
from tailhouse.building.dbt_build import Progress, started
from tailhouse.building.sources import InputFolder
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import new_run_id
from tailhouse.ingest.tables.books import has_books
from tailhouse.replay.engine import Replay
from tailhouse.report.backtest import write_backtest_report
from tailhouse.store.connections import connect
from tailhouse.udfs.backtest.baselines import HISTORY_DAYS
from tailhouse.udfs.parallel import thread_count

# The models that, with their parents, are needed over the whole span, and so are built once as of its end.
_HISTORY = ("calendar", "price_steps", "security_returns", "stg_futures_prices", "futures", "curve_fits")
_WARM_UP = timedelta(days=round(1.5 * HISTORY_DAYS))
_FEWEST_DAYS = 8
_Cut = Callable[[list[date]], list[list[date]]]

_QUOTED_DAYS = "select date from tailhouse.input.option_quotes union select date from tailhouse.input.implied_vols"
_DAYS = """
select
    margins.account,
    margins.date,
    days.number,
    margins.var,
    margins.es,
    margins.total,
    realized.pnl as realized_pnl,
    coalesce(
        gaps.gap, margins.reason, realized.unpriced || ' has no market price on this day or two days later.'
    ) as reason
from margins
inner join days on margins.date = days.date
left join (select account, date, min(gap) as gap from book group by all) as gaps
    on margins.account = gaps.account and margins.date = gaps.date
left join realized on margins.account = realized.account and days.number = realized.number and realized.horizon = 2
order by margins.account, margins.date
"""


@dataclass(frozen=True)
class Span:
    """Every `every`-th business day from `first` to `last`. Dollar sizes are those of `sized_on`, if they are kept."""

    first: date
    last: date
    every: int = 1
    constant_dollars: bool = True
    sized_on: date | None = None


def backtest(
    folder: Path,
    span: Span,
    warehouse: Path,
    settings: Mapping[str, Any],
    positions: Sequence[Path],
    progress: Progress,
    scheduler: str | None = None,
) -> Path:
    """Build the folder as a run would, test its book, and publish that beside the runs. Returns its database."""
    if not date(1990, 1, 1) <= (span.sized_on or span.first) <= date(2199, 1, 1):
        raise InputError(f"Cannot size a book on {span.sized_on or span.first}. Give a date since 1990.")
    if not date(1990, 1, 1) <= span.first <= span.last <= date(2199, 1, 1):
        raise InputError(f"Cannot test from {span.first} to {span.last}. Give dates since 1990, the earlier first.")
    run_id = new_run_id()
    with cluster(scheduler) as address, store.new_folder(warehouse, "backtests", run_id) as building:
        with started(building, progress, address) as build:
            source = InputFolder(folder, settings, positions, holds_strategies=True, book_span=books_needed(span))
            source.read_into(build.database, run_id)
            held_books.settle(build.database, span.first, span.last, span.every)
            build.gate()
            build.finish()
        with connected(address) as workers:
            add_backtest(build.database, span, progress, workers)
        write_backtest_report(build.database, building / store.REPORT)
    return store.find_run(warehouse, run_id)


def books_needed(span: Span) -> tuple[date, date]:
    """Those before its first day feed the baselines."""
    return span.first - _WARM_UP, span.last


def add_backtest(database: Path, span: Span, progress: Progress, workers: Workers | None = None) -> None:
    history = _history(database, span)
    connection = history.connection
    cut = partial(_cut, batch_size(history, is_lean=True), workers.threads if workers else thread_count())
    batches = _batches(history, span, cut)
    next(days for days in batches if days.are_margined).is_audited = True
    with running_days(database, shared_models(history), workers) as run:

        def run_all(batches: list[Days]) -> list[Results]:
            results = list[Results]()
            progress("margining past days", 0, len(batches))
            for n, parts in enumerate(run(batches)):
                progress("margining past days", n + 1, len(batches))
                results += parts
            return results

        parts = run_all(batches)
        _keep_marks(connection, parts)
        connection.register("margins", pa.concat_tables(part.margins for part in parts if part.margins is not None))
        strategies.enter(connection, [part.opened for part in parts if part.opened])
        if later := _later_days(history, cut):
            _keep_marks(connection, parts + run_all(later))
    connection.execute(f"create table realized as {_sql('realized')}")
    ((confidence, stressed_vix),) = history.rows("select confidence, stressed_vix from tailhouse.settings")
    results = with_baselines(connection.sql(_DAYS).df(), connection.sql("from realized").df(), confidence)
    tables = {
        "summary": summarise(results, confidence),
        "conditions": history.query(_sql("conditions"), [stressed_vix]),
        "strategies": history.query(_sql("strategies")),
    }
    connection.close()
    _store(database, pa.Table.from_pandas(results.drop(columns="number")), tables)


def _keep_marks(connection: duckdb.DuckDBPyConnection, parts: list[Results]) -> None:
    """A strategy may open the very series that a position holds, which is then priced twice."""
    connection.register("found", pa.concat_tables(marks for part in parts for marks in part.marks))
    connection.execute("create or replace table marks as select distinct on (date, symbol) * from found order by all")


def _history(database: Path, span: Span) -> Replay:
    """A replay as of the span's end, with the tables `days`, `later_days`, `quoted_days`, `legs` and `book`."""
    history = Replay(database)
    end = max(span.last + timedelta(days=10), span.sized_on or span.last)
    start = min(span.first - _WARM_UP, span.sized_on or span.first)
    # A longer calibration window stretches the calendar and the curve's history over the whole span.
    history.replace(
        "settings",
        "select * replace (?::date as as_of, calibration_days + ? as calibration_days) from tailhouse.settings",
        [end, (end - start).days * 5 // 7],
    )
    for name in _HISTORY:
        history.build(name)
    history.connection.execute(
        "create table days as select date, -age as number from calendar where date >= ?", [start]
    )
    history.connection.execute("create table later_days as select *, number - unnest([1, 2]) as earlier from days")
    history.connection.execute(f"create table quoted_days as {_QUOTED_DAYS}; {strategies.LEGS}")
    sizing = {"sized_on": span.sized_on or span.first, "constant_dollars": span.constant_dollars}
    history.connection.execute(f"create table book as {_sql('book')}", sizing)
    if has_books(history.connection):
        # The books really held replace all but the strategies' legs. By the span's end, all their futures are listed.
        history.connection.execute("delete from book where leg is null")
        history.build("held_symbols")
        history.connection.execute(f"insert into book by name {_sql('held_book')}")
    return history


def _batches(history: Replay, span: Span, cut: _Cut) -> list[Days]:
    """The days to margin and, where the book holds what only a model can value, the days on which to value it."""
    rows = history.rows(
        """
        with span as (
            select min(number) as first, max(number) as last from days
            where date between $first and $last and date <= (select max(date) from tailhouse.input.prices)
        )
        select
            date,
            number between first and last and (number - first) % $every = 0 as is_margined,
            bool_or(number >= first and kind in ('option', 'future') and product is null and leg is null)
                as needs_contracts
        from book, span
        where number between first - $history and last + 2
        group by date, is_margined
        having
            is_margined or needs_contracts
            or bool_or(kind = 'treasury')
            and date in (select date from curve_fits union select date from treasury_prices)
        order by date
        """,
        {"first": span.first, "last": span.last, "every": span.every, "history": HISTORY_DAYS + 2},
    )
    if not any(is_margined for _, is_margined, _ in rows):
        raise InputError(
            f"There is no business day with data from {span.first} to {span.last}. Check the dates. An account with "
            "options is tested only on days that have quotes."
        )
    alike: dict[tuple[bool, bool], list[date]] = {}
    for day, is_margined, needs_contracts in rows:
        alike.setdefault((is_margined, needs_contracts), []).append(day)
    held = history.query("select date, account, symbol, role, quantity from book where leg is null order by date")
    legs = history.query(strategies.TO_OPEN)
    return [
        Days(dates, _on(dates, held), are_margined, need_contracts, _on(dates, legs) if are_margined else None)
        for (are_margined, need_contracts), days in alike.items()
        for dates in cut(days)
    ]


def _later_days(history: Replay, cut: _Cut) -> list[Days]:
    """The days on which to value what was held a day or two before, and is no longer in the book."""
    held = history.query(_sql("unvalued"), [has_books(history.connection)])
    return [Days(dates, _on(dates, held), False, True) for dates in cut(held["date"].unique().to_pylist())]


def _on(days: list[date], rows: pa.Table) -> pa.Table:
    """Both are in order of date. The result is a copy, since a slice would be pickled with all the rows."""
    dates, key = rows["date"], methodcaller("as_py")
    between = rows[bisect_left(dates, days[0], key=key) : bisect_right(dates, days[-1], key=key)]
    return between.take(pc.indices_nonzero(pc.is_in(between["date"], pa.array(days)).combine_chunks()))


def _cut(size: int, threads: int, days: list[date]) -> list[list[date]]:
    """Into even batches of at most `size`. Each thread gets as many, unless that would make them very short."""
    count = math.ceil(len(days) / size)
    count = max(count, min(threads * math.ceil(count / threads), len(days) // _FEWEST_DAYS))
    return [days[n * len(days) // count : (n + 1) * len(days) // count] for n in range(count)]


def _sql(name: str) -> str:
    return (resources.files("tailhouse.backtest") / "sql" / f"{name}.sql").read_text(encoding="utf-8")


def _store(database: Path, days: pa.Table, tables: Mapping[str, pa.Table]) -> None:
    with connect(database, read_only=False) as connection:
        connection.register("days", days)
        connection.execute(
            "create table backtest_days as "
            "select account, date::date as date, * exclude (account, date, reason), reason::varchar as reason from days"
        )
        for name, rows in tables.items():
            connection.from_arrow(rows).create(f"backtest_{name}")
        connection.execute(f"create table backtest_coverage as {_sql('coverage')}")
