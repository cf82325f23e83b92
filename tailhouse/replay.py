"""Redoes some of a stored run's models in memory, from the SQL that dbt compiled for it, without dbt."""

import json
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.ingest.errors import InputError
from tailhouse.udfs.registry import register

# How compiled SQL names a model or an input table.
_RELATION = re.compile(r'"tailhouse"\."(main|input)"\."(\w+)"')


class Replay:
    """The stored run is the catalog `tailhouse`. What is replaced or redone lies in memory under its plain name,
    an input table as `input_NAME`. A model is redone when it is asked for and something upstream has changed.
    """

    def __init__(self, database: Path) -> None:
        self.database, self.connection = database, duckdb.connect()
        self.attach(database, "tailhouse")
        register(self.connection)
        self._replaced: set[str] = set()
        self._changed: dict[str, bool] = {}

    def attach(self, database: Path, name: str) -> None:
        path = str(database).replace("'", "''")
        self.connection.execute(f"attach '{path}' as {name} (read_only)")

    def reset(self) -> None:
        """Back to the run as it was stored."""
        self._replaced.clear()
        self._changed.clear()

    def replace(self, name: str, query: str, parameters: Sequence[Any] = ()) -> None:
        """Stand the query's result in for a model or an input table."""
        self.connection.execute(f"create or replace table {name} as {query}", parameters)
        self._replaced.add(name)
        self._forget(name)

    def build(self, name: str) -> str:
        """Bring the model up to date. Returns the relation that holds it."""
        if name not in self._replaced and name not in self._changed:
            sql = _RELATION.sub(lambda found: self.build(_name(found)), self._models.get(name, ""))
            is_changed = any(map(self._is_changed, self._parents.get(name, ())))
            if is_changed:
                self.connection.execute(f"create or replace table {name} as {sql}")
            self._changed[name] = is_changed
        if self._is_changed(name):
            return f"memory.main.{name}"
        return f"tailhouse.main.{name}" if name in self._models else f"tailhouse.input.{name.removeprefix('input_')}"

    def rows(self, query: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        return self.connection.execute(query, parameters).fetchall()

    def _is_changed(self, name: str) -> bool:
        return name in self._replaced or self._changed[name]

    def _forget(self, name: str) -> None:
        for child in self._children.get(name, ()):
            if self._changed.pop(child, None) is not None:
                self._forget(child)

    @cached_property
    def _models(self) -> dict[str, str]:
        """Seeds and the gate have no SQL, and so are never redone."""
        try:
            nodes = json.loads((self.database.parent / "manifest.json").read_text(encoding="utf-8"))["nodes"]
        except (OSError, ValueError):
            raise InputError(f"{self.database.parent} lacks its manifest.json. Restore it, or run again.") from None
        return {
            node["name"]: node["compiled_code"] if node.get("language") == "sql" else ""
            for node in nodes.values()
            if node["resource_type"] in ("model", "seed")
        }

    @cached_property
    def _parents(self) -> dict[str, set[str]]:
        return {name: set(map(_name, _RELATION.finditer(sql))) for name, sql in self._models.items()}

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        children: dict[str, list[str]] = {}
        for name, parents in self._parents.items():
            for parent in parents:
                children.setdefault(parent, []).append(name)
        return children


def _name(relation: re.Match[str]) -> str:
    return relation[2] if relation[1] == "main" else f"input_{relation[2]}"
