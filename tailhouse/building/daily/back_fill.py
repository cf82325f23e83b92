"""Fills a warehouse in with a run for each business day of a span, and skips the days that it has done already."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from tailhouse.building.cluster import cluster, connected
from tailhouse.building.dbt_build import Progress, silent, staying_warm
from tailhouse.building.pipeline import publish_run
from tailhouse.building.sources import InputFolder, Source
from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.messages import counted
from tailhouse.store import history


@dataclass(frozen=True)
class Days:
    """Every day of the span with the digest of its input, and which of them are to be run or left, and why."""

    digests: dict[date, str]
    has_books: bool
    missing: list[date] = field(default_factory=list)
    changed: list[date] = field(default_factory=list)
    done: list[date] = field(default_factory=list)
    run_singly: list[date] = field(default_factory=list)
    pinned: list[date] = field(default_factory=list)

    @property
    def to_run(self) -> list[date]:
        return sorted(self.missing + self.changed)


def span_of(source: Source, first: date | None, last: date | None) -> tuple[InputFolder, tuple[date, date]]:
    """The folder and the span that a run's arguments name. Raises `InputError` if they do not suit a back-fill."""
    if first is None or last is None:
        raise InputError("To fill in past days, give both --from and --to.")
    if not isinstance(source, InputFolder) or source.is_intraday or "as_of" in source.settings:
        raise InputError("--from and --to margin a folder on each day. Leave out --as-of, --from-run and --intraday.")
    if not date(1990, 1, 1) <= first <= last <= date(2199, 1, 1):
        raise InputError(f"Cannot fill in from {first} to {last}. Give dates since 1990, the earlier first.")
    return source, (first, last)


def plan_days(source: InputFolder, first: date, last: date, warehouse: Path, redo: bool = False) -> Days:
    """Raises `InputError` if the input cannot serve for every day.

    A run that no back-fill made is the record of what was asked on its day, so it gives way only to `redo`.
    """
    from tailhouse.building.daily.day_digests import day_digests

    digests, has_books, looks_back = day_digests(source, first, last)
    days = Days(digests, has_books)
    official = history.official_runs(warehouse)
    for day, digest in days.digests.items():
        before = official.get(max((other for other in official if other < day), default=date.min))
        if (run := official.get(day)) is None:
            days.missing.append(day)
        elif run.is_pinned:
            days.pinned.append(day)
        # A limit on the change since the day before must have seen that day as it will stand.
        elif run.input_digest == digest and not (
            looks_back and (days.to_run or (before and before.run_id > run.run_id))
        ):
            days.done.append(day)
        else:
            (days.changed if run.input_digest or redo else days.run_singly).append(day)
    return days


def fill_in(
    source: InputFolder, days: Days, warehouse: Path, progress: Progress, scheduler: str | None
) -> Iterator[tuple[date, Path]]:
    """Each day and its run, in order. It stops at a day that fails, since the next is compared with it."""
    if not days.to_run:
        # The last attempt may have been killed between its last run and the history.
        history.catch_up(warehouse)
        return
    with closing(_runs(source, {day: days.digests[day] for day in days.to_run}, warehouse, scheduler)) as runs:
        for done, day in enumerate(days.to_run):
            progress(f"margining {day}", done, len(days.to_run))
            try:
                yield day, next(runs)
            except (InputError, BuildError) as error:
                kept = f"The {counted(done, 'day[|s] before it [is|are]')} published. " * bool(done)
                raise type(error)(f"On {day}: {error}\n{kept}Mend it, and repeat the command to go on.") from None


def _runs(
    source: InputFolder, digests: dict[date, str], warehouse: Path, scheduler: str | None
) -> Generator[Path, None, None]:
    """A cluster gets whole days, unless there is only one, which it shares out as it does any run."""
    with cluster(scheduler if len(digests) > 1 else None) as address, connected(address) as workers:
        if workers:
            from tailhouse.building.daily.on_cluster import run_on_cluster

            yield from run_on_cluster(source, digests, warehouse, workers)
            return
    with staying_warm():
        for day, digest in digests.items():
            yield publish_run(source.on_day(day, digest), warehouse, silent, scheduler)
