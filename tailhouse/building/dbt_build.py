"""Has dbt build a database whose input is loaded, and follows it through the gate to the end."""

import json
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen
from typing import NamedTuple

from tailhouse.building.children import PROJECT, STEP, TARGET, python_child, text_of
from tailhouse.building.plan import GATE, Plan, Step, planning, waits
from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.messages import warn
from tailhouse.store.connections import connect
from tailhouse.store.graph import MANIFEST
from tailhouse.store.warehouse import DATABASE
from tailhouse.udfs.compiling.ahead import compile_kernels

# The stage under way, the steps done, and the steps in all.
Progress = Callable[[str, int, int], None]
DATA_DOCS, TIMINGS, FOR_DBT = "data_docs", "run_results.json", "manifest.pickle"
OUT_OF_MEMORY, BUILT = "Out of Memory", "The build is done."
# For each open `staying_warm` block, dbt's idle processes, each with what ends it.
_idle: list[list[tuple[Popen[bytes], ExitStack]]] = []


class Order(NamedTuple):
    """What dbt's process is told. Each step comes with those that it must wait for. The last three are `Resources`."""

    folder: str
    data_docs: str
    scheduler: str | None
    steps: dict[str, list[str]]
    memory: int
    threads: int
    models: int


@dataclass
class Build:
    """Load the input into `database`, then call `gate`, and then `finish`."""

    database: Path
    _child: Popen[bytes]
    _plan: Callable[[], Plan]
    _progress: Progress
    _scheduler: str | None
    _data_docs: str

    def __post_init__(self) -> None:
        self.is_done, self._folder = False, self.database.parent
        self._steps, self._waiting, self._errors = dict[str, Step](), dict[str, Step](), list[str]()

    def gate(self, changed: Iterable[str] | None = None, up_to: str | None = None) -> None:
        """Start the build, and wait until the data has passed its checks. Raises `InputError` if it does not.

        A database that was built before names the input tables that have `changed`, and only what rests on those is
        built again. Its market has passed the gate, so its models need not wait for that. A build `up_to` one model
        leaves out the tests, and so passes the gate whatever it finds.
        """
        from tailhouse.building.resources import resources

        compile_kernels(self._progress)
        plan = self._plan()
        with connect(self.database, read_only=False) as connection:
            graph = plan.graph(connection)
            wanted = graph.downstream(f"input_{name}" for name in changed) if changed else set(graph)
            steps = plan.prepare(connection, wanted & graph.upstream([up_to] if up_to else graph), tests=not up_to)
            memory, threads, models = resources(connection)
        # Where DuckDB has several threads, only the SQL on positions is too small to keep them busy.
        market = set(graph) - graph.downstream(["input_positions"]) - {GATE}
        alone = {step.name for step in steps if threads > 1 and (step.has_kernels or step.name in market)}
        awaited = waits(steps, graph, alone, behind_gate=not changed)
        order = Order(str(self._folder), self._data_docs, self._scheduler, awaited, memory, threads, models)
        (self._folder / MANIFEST).write_bytes(plan.manifest)
        (self._folder / TARGET / FOR_DBT).write_bytes(plan.for_dbt)
        assert self._child.stdin
        # If the child has ended already, its output says why.
        with suppress(OSError):
            self._child.stdin.write(f"{json.dumps(order)}\n".encode())
            self._child.stdin.flush()
        self._steps = {step.name: step for step in steps}
        self._progress(steps[0].stage, 0, len(steps))
        self._follow(within=steps[0].stage)

    def finish(self) -> None:
        """Wait for the remaining models, and clear dbt's working files away."""
        if not self.is_done:
            self._follow()
        if any(OUT_OF_MEMORY in error for error in self._errors):
            warn("the build needed more memory than its input suggested, and so started again.")
        for name in (TARGET, ".tmp"):
            shutil.rmtree(self._folder / name, ignore_errors=True)

    def _follow(self, within: str | None = None) -> None:
        """Report the stage of the first step that has not started, until the build ends or that is another stage."""
        assert self._child.stdout
        for line in map(text_of, self._child.stdout):
            if line == BUILT:
                self.is_done = True
                return
            if (name := line.removeprefix(STEP)) not in self._steps:
                self._errors += filter(None, [line])
                continue
            if name not in self._waiting:
                # The build has begun, or begun again.
                self._waiting = dict(self._steps)
            del self._waiting[name]
            if self._waiting:
                stage = next(iter(self._waiting.values())).stage
                self._progress(stage, len(self._steps) - len(self._waiting), len(self._steps))
                if within and stage != within:
                    return
        status = self._child.wait()
        _raise_gate_findings(self.database)
        raise BuildError("\n".join(dict.fromkeys(self._errors)) or f"dbt ended with status {status}.")


def silent(stage: str, done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


@contextmanager
def started(folder: Path, progress: Progress, scheduler: str | None = None, data_docs: bool = False) -> Iterator[Build]:
    """dbt gets ready while the block reads the input.

    With `data_docs`, the gate also writes Great Expectations' pages into the folder. `scheduler` is the address of a
    cluster.
    """
    folder = folder.resolve()
    (folder / TARGET).mkdir()
    progress("reading the input", 0, 1)
    with ExitStack() as ending:
        # Asking first whether one is idle would not do, as several threads of a cluster's worker may be here at once.
        try:
            child, its_ending = _idle[-1].pop()
            ending.push(its_ending)
        except IndexError:
            child = ending.enter_context(python_child("tailhouse.building.dbt_process", PROJECT))
        with planning(folder / TARGET / "planning") as plan:
            docs = str(folder / DATA_DOCS) if data_docs else ""
            yield (build := Build(folder / DATABASE, child, plan, progress, scheduler, docs))
        if _idle and build.is_done:
            _idle[-1].append((child, ending.pop_all()))


@contextmanager
def staying_warm() -> Iterator[None]:
    """Inside the block, a build takes over the processes of the one before, which spares it seconds of imports."""
    _idle.append([])
    try:
        yield
    finally:
        for _, ending in _idle.pop():
            ending.close()


def _raise_gate_findings(database: Path) -> None:
    import duckdb

    try:
        with connect(database, read_only=False) as connection:
            fatal = connection.execute("select message from quality_gate where severity = 'fatal'").fetchall()
    except duckdb.Error:
        return
    if fatal:
        raise InputError("\n".join(message for (message,) in fatal))
