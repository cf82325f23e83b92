"""A back-fill whose days are run whole on the workers of a cluster, and only published by the caller.

A day's margins do not rest on earlier days, but its alerts and its report do. So a worker first builds a day as if it
were the only one. A second task gives it the figures of the days before, builds again the few models that read them,
and writes the report.
"""

import logging
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tailhouse import store
from tailhouse.building.cluster import Workers, whole_task
from tailhouse.building.daily.day_before import last_factors
from tailhouse.building.daily.day_digests import day_digests
from tailhouse.building.daily.sent_input import packed, unpacked
from tailhouse.building.dbt_build import TIMINGS, silent, started, staying_warm
from tailhouse.building.parcels import Parcel, files_in, files_to_replay
from tailhouse.building.pipeline import complete_run
from tailhouse.building.sources import InputFolder
from tailhouse.building.workings import workings_apart
from tailhouse.ingest.errors import BuildError
from tailhouse.ingest.provenance import new_run_id
from tailhouse.ingest.tables import earlier
from tailhouse.store import history
from tailhouse.store.connections import connect
from tailhouse.udfs.parallel import in_order

# Rounds of days that are under way. A day's second task waits for earlier days, and workers go on to later ones.
_ROUNDS = 3
_LOGGER = logging.getLogger("tailhouse")


@dataclass
class _Figures:
    """What later days read of earlier runs."""

    margins: pa.Table
    factors: pa.Table | None


@dataclass
class _Run:
    """A day's run as it travels: its files, and the warnings that were given while they were made."""

    run_id: str
    parcel: Parcel
    warnings: list[str] = field(default_factory=list)
    figures: _Figures | None = None


@dataclass
class _Desk:
    """A worker's copy of the input, and the folder that it works in."""

    source: InputFolder
    home: Path


def run_on_cluster(
    source: InputFolder, digests: Mapping[date, str], warehouse: Path, workers: Workers
) -> Iterator[Path]:
    """Publishes the run of each of those days in turn, and gives its database."""
    desk = workers.station(packed(source), partial(_set_up, source, digests))
    sender = _Sender(workers, desk, list(digests), warehouse)
    unrecorded = 0
    try:
        for run in in_order(sender.send, workers.result, _ROUNDS * workers.threads, digests.items()):
            for message in run.warnings:
                _LOGGER.warning("%s", message)
            with store.new_run(warehouse, run.run_id) as folder:
                run.parcel.unpack(folder)
            # The history is copied whole each time that it changes, so it takes in a round of days at once.
            if not (unrecorded := (unrecorded + 1) % workers.threads):
                history.take_in_or_warn(warehouse)
            yield (folder.with_name(run.run_id) / store.DATABASE).resolve()
    finally:
        if unrecorded:
            history.take_in_or_warn(warehouse)


class _Sender:
    """Submits each day with the figures of earlier days, which come from the warehouse or from tasks under way."""

    def __init__(self, workers: Workers, desk: Callable[[], _Desk], days: list[date], warehouse: Path) -> None:
        self._workers, self._desk, self._stored = workers, desk, store.stored_runs(warehouse)
        margins = history.earlier_margins(warehouse, days[-1])
        self._margins = margins.filter(~pc.field("as_of").isin(pa.array(days)))
        self._kept_days = sorted(pc.unique(self._margins["as_of"]).to_pylist())
        self._first_factors = last_factors(list(self._stored.values()))
        self._figures, self._last_day, self._last_run = list[Any](), date.min, None

    def send(self, day_and_digest: tuple[date, str]) -> Any:
        """Returns the future of the finished run. Identifiers are issued here, so that they sort as the days do."""
        day, submit = day_and_digest[0], self._workers.submit
        built = submit(_build_day, self._desk, *day_and_digest, new_run_id())
        kept_days = [other for other in self._kept_days if other < day][-earlier.DAYS :]
        margins = self._margins.filter(pc.field("as_of").isin(pa.array(kept_days, pa.date32())))
        kept = _Figures(margins, None if self._figures else self._first_factors)
        before = self._kept_run(kept_days[-1]) if kept_days and kept_days[-1] > self._last_day else self._last_run
        finished = submit(_finish_day, self._desk, built, before, kept, *self._figures)
        self._figures = [*self._figures, submit(attrgetter("figures"), built)][-earlier.DAYS :]
        self._last_day, self._last_run = day, built
        return finished

    def _kept_run(self, day: date) -> _Run | None:
        run_id = self._margins.filter(pc.field("as_of") == day)["run_id"][0].as_py()
        database = self._stored.get(run_id)
        return _Run(run_id, Parcel.of(files_to_replay(database))) if database else None


@contextmanager
def _set_up(source: InputFolder, digests: Mapping[date, str], home: Path) -> Iterator[_Desk]:
    copy = unpacked(source, home)
    if not digests.items() <= day_digests(copy, min(digests), max(digests))[0].items():
        raise BuildError(
            "A worker read the input otherwise than this machine. Install the same tailhouse and DuckDB everywhere, "
            "and leave the input alone while the command starts."
        )
    with staying_warm():
        yield _Desk(copy, home)


def _build_day(desk: Callable[[], _Desk], day: date, digest: str, run_id: str) -> _Run:
    with _working(desk, run_id) as (folder, warnings):
        with started(folder, silent) as build:
            desk().source.on_day(day, digest).read_into(build.database, run_id)
            with workings_apart(build.database, is_new=True):
                build.gate()
                build.finish()
        with connect(build.database) as connection:
            margins = connection.execute("from margin").to_arrow_table()
        return _Run(run_id, Parcel.of(files_in(folder)), warnings, _Figures(margins, last_factors([build.database])))


def _finish_day(desk: Callable[[], _Desk], run: _Run, before: _Run | None, *figures: _Figures) -> _Run:
    """The last of the figures are those of the run that is published just before this one."""
    with _working(desk, run.run_id) as (folder, warnings):
        database = run.parcel.unpack(folder) / store.DATABASE
        margins = pa.concat_tables([one.margins for one in figures], promote_options="permissive")
        with connect(database, read_only=False) as connection:
            earlier.store_earlier(connection, margins, figures[-1].factors)
        timings = (folder / TIMINGS).read_bytes()
        with started(folder, silent) as build:
            build.gate(earlier.TABLES)
            build.finish()
        (folder / TIMINGS).write_bytes(timings)
        day_before = before.parcel.unpack(folder.with_name(before.run_id)) / store.DATABASE if before else None
        complete_run(database, day_before, desk().source.models, silent)
        return _Run(run.run_id, Parcel.of(files_in(folder)), run.warnings + warnings)


@contextmanager
def _working(desk: Callable[[], _Desk], run_id: str) -> Iterator[tuple[Path, list[str]]]:
    """A folder for the run, and the list that gathers this thread's warnings."""
    with whole_task(), tempfile.TemporaryDirectory(dir=desk().home) as scratch:
        (folder := Path(scratch, run_id)).mkdir()
        _LOGGER.addHandler(listener := _Listener())
        try:
            yield folder, listener.heard
        finally:
            _LOGGER.removeHandler(listener)


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.heard, self._thread = list[str](), threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.heard.append(record.getMessage())
