"""Where a backtest's batches of days run: on this machine's threads, or whole on the workers of a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import pyarrow as pa

from tailhouse.backtest.audit import audit
from tailhouse.backtest.days import DayRunner, Days, Results
from tailhouse.building.cluster import Workers, whole_task
from tailhouse.building.parcels import Parcel, files_to_replay
from tailhouse.store import DATABASE
from tailhouse.udfs.parallel import ordered_map

RunAll = Callable[[list[Days]], Iterator[list[Results]]]
_SHARED = ".arrow"


@contextmanager
def running_days(database: Path, shared: Mapping[str, pa.Table], workers: Workers | None) -> Iterator[RunAll]:
    """A function that gives the results of some batches, in order."""
    if workers is None:
        with closing(_Runners(database, shared)) as runners:
            yield partial(ordered_map, runners.run)
        return
    tables = {f"{name}{_SHARED}": _written(rows) for name, rows in shared.items()}
    there = workers.station(Parcel.of(files_to_replay(database) | tables), _set_up)
    # Results are small, so all are asked for at once, and no worker waits for a slow batch of another.
    yield lambda batches: map(workers.result, [workers.submit(_run_days, there, days) for days in batches])


class _Runners:
    """A runner serves one thread at a time."""

    def __init__(self, database: Path, shared: Mapping[str, pa.Table]) -> None:
        self._database, self._shared, self._idle = database, shared, list[DayRunner]()

    def run(self, days: Days) -> list[Results]:
        runner = self._runner()
        parts = runner.run(days)
        self._idle.append(runner)
        if days.is_audited:
            audit(self._database, days, parts)
        return parts

    def _runner(self) -> DayRunner:
        with suppress(IndexError):
            return self._idle.pop()
        return DayRunner(self._database, self._shared)

    def close(self) -> None:
        """An idle runner would keep the database attached, and so stop the results from being written."""
        self._idle.clear()


def _written(rows: pa.Table) -> bytes:
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), rows.schema) as stream:
        stream.write_table(rows)
    return bytes(sink.getvalue())


def _set_up(folder: Path) -> closing[_Runners]:
    shared = {path.stem: pa.ipc.open_stream(path.read_bytes()).read_all() for path in folder.glob(f"*{_SHARED}")}
    return closing(_Runners(folder / DATABASE, shared))


def _run_days(runners: Callable[[], _Runners], days: Days) -> list[Results]:
    with whole_task():
        return runners().run(days)
