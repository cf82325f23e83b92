"""The plan of a build: the dbt project parsed and compiled. It holds nothing of any input, so it is made once."""

from __future__ import annotations

import hashlib
import json
import pickle
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from subprocess import Popen
from typing import TYPE_CHECKING

from tailhouse.building.children import PROJECT, python_child, wait_for
from tailhouse.messages import warn
from tailhouse.store.graph import Graph, input_tables
from tailhouse.udfs.cache import cache_folder, read_entry, write_entry

if TYPE_CHECKING:
    import duckdb

PLAN, GATE = "plan.pickle", "quality_gate"
_MAKERS = ("building/plan.py", "building/planner.py", "building/children.py", "store/graph.py")


@dataclass(frozen=True)
class Step:
    """A model, a seed or a test. `stand_in` is the statement that loads a seed, or makes a model with nothing to do."""

    name: str
    stage: str
    tested: list[str]
    is_gated: bool
    has_kernels: bool
    stand_in: str | None


@dataclass(frozen=True)
class Plan:
    """`manifest` is what a run keeps for replays, and `for_dbt` is dbt's own. The steps are in their order."""

    manifest: bytes
    for_dbt: bytes
    steps: list[Step]

    def graph(self, connection: duckdb.DuckDBPyConnection) -> Graph:
        return Graph(json.loads(self.manifest), input_tables(connection))

    def prepare(self, connection: duckdb.DuckDBPyConnection, wanted: Iterable[str], tests: bool = True) -> list[Step]:
        """Clear the way for the wanted models, and make the seeds and the idle models. Returns the steps left."""
        graph = self.graph(connection)
        wanted = set(wanted) - set(graph.inputs)
        needless = graph.without_rows(connection) | {name for name, node in graph.items() if not node.parents}
        made = wanted & needless & {step.name for step in self.steps if step.stand_in}
        schemas = {graph[name].relation.rpartition(".")[0] for name in graph}
        statements = [f"create schema if not exists {schema}" for schema in sorted(schemas)]
        for relation, kind in connection.execute(_RELATIONS).fetchall():
            statements += [f"drop {kind} {relation}" for name in wanted if graph[name].relation == relation]
        statements += [step.stand_in for step in self.steps if step.stand_in and step.name in made]
        connection.execute(";\n".join(["begin", *statements, "commit"]))
        due = wanted - made
        return [step for step in self.steps if step.name in due or (tests and due.intersection(step.tested))]


def waits(steps: list[Step], graph: Graph, alone: Container[str], behind_gate: bool) -> dict[str, list[str]]:
    """What each step waits for: its parents, and `behind_gate` the gate's test if it is gated. A step that runs `alone`
    waits for all before it but the gate, which has a process of its own. All after it wait for it.
    """
    due = {step.name for step in steps}
    gate = [step.name for step in steps if GATE in step.tested and behind_gate]
    awaited, last_alone, since = {}, list[str](), list[str]()
    for step in steps:
        others = [*(step.tested or graph[step.name].parents), *gate * step.is_gated, *last_alone]
        if step.name in alone:
            others, last_alone, since = others + since, [step.name], []
        elif GATE not in (step.name, *step.tested):
            since.append(step.name)
        awaited[step.name] = [name for name in others if name in due]
    return awaited


_RELATIONS = """
select format('"tailhouse"."{}"."{}"', table_schema, table_name), if(table_type = 'VIEW', 'view', 'table')
from information_schema.tables
where table_catalog = 'tailhouse'
"""


@contextmanager
def planning(scratch: Path) -> Iterator[Callable[[], Plan]]:
    """A function that waits for the plan. If the cache lacks it, a process makes it in that folder meanwhile."""
    if (cached := _cached()) and (kept := read_entry(cached)):
        yield cache(partial(pickle.loads, kept))
        return
    scratch.mkdir(parents=True)
    with python_child("tailhouse.building.planner", scratch) as planner:
        yield cache(partial(_await, planner, scratch, cached))


@cache
def code_digest() -> str:
    """Of all the code that decides what a build holds. It is the same wherever that code is installed."""
    digest = hashlib.sha256()
    for folder in ("ingest", "udfs", *(f"dbt_project/{name}" for name in ("macros", "models", "seeds", "tests"))):
        for path in sorted((PROJECT.parent / folder).rglob("[!.]*.*"), key=Path.as_posix):
            if path.suffix in (".sql", ".yml", ".yaml", ".md", ".csv", ".py"):
                # A model's folder decides its schema and its stage.
                digest.update(path.relative_to(PROJECT.parent).as_posix().encode() + path.read_bytes())
    digest.update((PROJECT / "dbt_project.yml").read_bytes())
    return digest.hexdigest()


def _cached() -> Path | None:
    versions = [metadata.version(name) for name in ("dbt-core", "dbt-duckdb", "duckdb", "ibis-framework")]
    makers = [(Path(__file__).parents[1] / name).read_bytes() for name in _MAKERS]
    key = hashlib.sha256(repr((code_digest(), str(PROJECT), sys.version, versions, makers)).encode())
    folder = cache_folder("plans", key.hexdigest()[:32])
    return folder and folder / PLAN


def _await(planner: Popen[bytes], scratch: Path, cached: Path | None) -> Plan:
    wait_for(planner)
    made = (scratch / PLAN).read_bytes()
    if cached:
        write_entry(cached, made)
        if not cached.exists():
            warn(f"{cached.parents[2]} is full or read-only, so each run compiles. Mend it, or set XDG_CACHE_HOME.")
    plan: Plan = pickle.loads(made)
    return plan
