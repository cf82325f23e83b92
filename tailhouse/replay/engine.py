"""Redoes some of a stored run's models in memory, from the SQL that dbt compiled for it, without dbt."""

import re
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from tailhouse.store.connections import literal, search_every_layer
from tailhouse.store.graph import Graph
from tailhouse.udfs.parallel import thread_count
from tailhouse.udfs.registry import register

_BRACED = re.compile(r"\{(\w+)\}")


class Replay:
    """The stored run is attached as the catalog `tailhouse`. A model that is replaced or redone is a table in memory
    with the same name, and an input table is `input_NAME`. A model is redone when it is asked for, if something
    upstream has changed.

    A replay that `skips` does not run the SQL of a model whose needs have no rows. Most books use few kinds of
    product, and planning the SQL of the others would take longer than the margin.
    """

    def __init__(self, database: Path, skips: bool = False) -> None:
        self.database, self._skips = database, skips
        self.connection = duckdb.connect(config={"threads": thread_count()})
        # Whether each table is empty: those in memory, and those that were stored.
        self._is_empty, self._was_empty = dict[str, bool](), dict[str, bool]()
        self.attach(database, "tailhouse")
        self.graph = Graph.of_run(database, self.connection)
        # The models whose rows a large run did not store, and those of them that have been worked out again.
        self._left_out, self._restored = self.graph.left_out(self.connection), set[str]()
        # DuckDB would draw its bar on standard output, among the results.
        self.connection.execute("set enable_progress_bar = false")
        register(self.connection)
        self._replaced, self._kept = set[str](), set[str]()
        self._changed: dict[str, bool] = {}
        self._locks, self._thread = {name: threading.Lock() for name in self.graph}, threading.local()
        self._restoring = threading.RLock()

    def attach(self, database: Path, name: str) -> None:
        self.connection.execute(f"attach {literal(database)} as {name} (read_only)")
        search_every_layer(self.connection)

    def reset(self) -> None:
        """Back to the run as it was stored."""
        self._replaced.clear()
        self._kept.clear()
        self._changed.clear()
        self._is_empty.clear()

    def replace(self, name: str, query: str, parameters: Sequence[Any] = ()) -> None:
        """Stand the query's result in for a model or an input table."""
        self._is_empty[name] = self._create(name, query, parameters) == 0
        self._mark_replaced(name)

    def keep(self, name: str) -> None:
        """Leave the model as it was stored, or as it was last built, whatever changes upstream."""
        self._kept.add(name)
        self._changed.setdefault(name, False)

    def keep_all_built(self) -> None:
        self._kept.update(self._changed)

    def has(self, model: str) -> bool:
        """A run of an earlier release lacks some."""
        return model in self.graph

    def build(self, name: str) -> str:
        """Bring the model up to date. Returns the relation that holds it."""
        self._update(name)
        return f"memory.main.{name}" if self._is_changed(name) else self._as_stored(name)

    def build_side_by_side(self, *chains: Sequence[str]) -> None:
        """Each chain of models has a thread. Small models spend their time being planned, which takes one core."""

        def build(chain: Sequence[str]) -> None:
            with self.connection.cursor() as self._thread.cursor:
                for name in filter(self.has, chain):
                    self.build(name)

        with ThreadPoolExecutor(min(len(chains), thread_count())) as threads:
            list(threads.map(build, chains))

    def sql(self, template: str) -> str:
        """A query that names models in braces, with those brought up to date and named where they lie."""
        return self._select(template, {f"{{{name}}}": name for name in _BRACED.findall(template)})

    def query(self, template: str, parameters: Sequence[Any] = ()) -> pa.Table:
        """The result of a query that names models in braces."""
        sql = self.sql(template)
        # Arrow buffers are reserved for a whole batch, and a backtest keeps thousands of small results.
        return self.connection.execute(sql, parameters).to_arrow_table(2048)

    def rows(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> list[tuple[Any, ...]]:
        connection: duckdb.DuckDBPyConnection = getattr(self._thread, "cursor", self.connection)
        return connection.execute(query, parameters).fetchall()

    def _update(self, name: str) -> None:
        with self._locks[name]:
            if name not in self._replaced and name not in self._changed:
                self._changed[name] = self._redo(name)

    def _as_stored(self, name: str) -> str:
        """The relation that holds the model as the run built it."""
        node = self.graph[name]
        if name not in self._left_out:
            return node.relation
        with self._restoring:
            if name not in self._restored:
                parents = {self.graph[parent].relation: self._as_stored(parent) for parent in node.parents}
                self.rows(f"create table stored_{name} as {replaced(node.sql, parents)}")
                self._restored.add(name)
        return f"memory.main.stored_{name}"

    def _redo(self, name: str) -> bool:
        """Returns whether the model now lies in memory."""
        node = self.graph[name]
        if self._skips and node.needs and all(map(self._has_no_rows, node.needs)):
            if not any(map(self._is_changed, node.needs)):
                self._is_empty.pop(name, None)
                return False
            if not self._is_empty.get(name):
                self._create(name, f"from {node.relation} limit 0")
            self._is_empty[name] = True
            return True
        # Seeds and the gate have no SQL, and so are never redone.
        parents = {self.graph[parent].relation: parent for parent in node.parents if node.sql}
        for parent in parents.values():
            self._update(parent)
        if not any(map(self._is_changed, parents.values())):
            self._is_empty.pop(name, None)
            return False
        self._is_empty[name] = self._create(name, self._select(node.sql, parents)) == 0
        return True

    def _select(self, sql: str, mentions: Mapping[str, str]) -> str:
        """`mentions` maps words of the query to models. Each is replaced by the relation that now holds the model."""
        return replaced(sql, {words: self.build(name) for words, name in mentions.items()})

    def _create(self, name: str, query: str, parameters: Sequence[Any] = ()) -> int:
        count: int = self.rows(f"create or replace table {name} as {query}", parameters)[0][0]
        return count

    def _mark_replaced(self, name: str) -> None:
        self._replaced.add(name)
        self._forget(name)

    def _has_no_rows(self, name: str) -> bool:
        self._update(name)
        if name in self._left_out and not self._is_changed(name):
            # A run leaves out only a model that had work to do, and restoring it to count its rows would be slow.
            return False
        relation = self.build(name)
        known = self._is_empty if self._is_changed(name) else self._was_empty
        if name not in known:
            known[name] = not self.rows(f"select 1 from {relation} limit 1")
        return known[name]

    def _is_changed(self, name: str) -> bool:
        return name in self._replaced or self._changed[name]

    def _forget(self, name: str) -> None:
        for child in self._children.get(name, ()):
            if child not in self._kept and self._changed.pop(child, None) is not None:
                self._forget(child)

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {}
        for name, node in self.graph.items():
            for parent in {*node.parents, *node.needs}:
                children.setdefault(parent, []).append(name)
        return children


def replaced(text: str, replacements: Mapping[str, str]) -> str:
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text
