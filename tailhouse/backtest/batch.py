"""A replay of many days at once: each model is one statement over all of them."""

import dataclasses
import json
import threading
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.replay.engine import Replay, replaced
from tailhouse.store.graph import Node

DAY = "_day"


class Batch(Replay):
    """A table that differs from day to day has the day as its first column, `_day`. So has any query of one.

    A model's SQL is written for one day. It runs as a lateral subquery that sees only that day's rows, which DuckDB
    turns into joins and groupings on the day. SQL for which DuckDB cannot do that is repeated for each day instead.
    """

    def __init__(self, database: Path, skips: bool = False) -> None:
        super().__init__(database, skips)
        self._dated, self._days = set[str](), list[date]()

    def as_of(self, days: Sequence[date]) -> None:
        self._days = list(days)
        self.connection.execute(f"create or replace table _days as select unnest(?::date[]) as {DAY}", [days])
        given = self.build("input_settings")
        self.replace("settings", f"select {DAY}, given.* replace ({DAY} as as_of) from _days, {given} as given")

    def stand_in(self, name: str, query: str) -> None:
        """Like `replace`, for a query by day that is cheaper to run again than to keep."""
        self.connection.execute(f"create or replace view {name} as {query}")
        self._dated.add(name)
        self._is_empty.pop(name, None)
        self._mark_replaced(name)

    def divert(self, models: Sequence[str], parent: str, name: str) -> None:
        """Have those models read `name` in place of their parent. It must be given by `stand_in` before they run."""
        relation = f'"memory"."main"."{name}"'
        self.graph[name], self._locks[name] = Node(relation), threading.Lock()
        for model in models:
            node = self.graph[model]
            sql = node.sql.replace(self.graph[parent].relation, relation)
            self.graph[model] = dataclasses.replace(node, sql=sql, parents=(*node.parents, name))

    def _select(self, sql: str, mentions: Mapping[str, str]) -> str:
        def as_of(day: str) -> str:
            return replaced(sql, {words: self._rows_of(name, day) for words, name in mentions.items()})

        query = as_of(f"_days.{DAY}")
        if f"_days.{DAY}" not in query:
            return query
        if can_batch(query):
            return f"select _days.{DAY}, _rows.* from _days, lateral ({query}\n) as _rows"
        days = (f"date '{day}'" for day in self._days)
        return " union all ".join(f"select {day} as {DAY}, * from ({as_of(day)}\n)" for day in days)

    def _rows_of(self, name: str, day: str) -> str:
        relation = self.build(name)
        if name in self._dated and relation.startswith("memory."):
            return f"(select * exclude ({DAY}) from {relation} where {DAY} = {day})"
        return relation

    def _create(self, name: str, query: str, parameters: Sequence[Any] = ()) -> int:
        count = super()._create(name, query, parameters)
        if self.connection.table(f"memory.main.{name}").columns[0] == DAY:
            self._dated.add(name)
        else:
            self._dated.discard(name)
        return count


@lru_cache(maxsize=1024)
def can_batch(query: str) -> bool:
    """DuckDB 1.5 refuses a semi or anti join in a lateral subquery. Worse, a subquery in an expression that reads a
    CTE sees the rows of every day. A model avoids that by naming a `ref` there.
    """

    def is_safe(node: Any, is_in_expression: bool) -> bool:
        if isinstance(node, dict):
            is_cte = node.get("type") == "BASE_TABLE" and not node["schema_name"]
            if node.get("join_type") in ("SEMI", "ANTI") or (is_cte and is_in_expression):
                return False
            return is_safe(list(node.values()), is_in_expression or node.get("class") == "SUBQUERY")
        return not isinstance(node, list) or all(is_safe(part, is_in_expression) for part in node)

    with _parser().cursor() as cursor:
        tree = json.loads(cursor.execute("select json_serialize_sql(?::varchar)", [query]).fetchall()[0][0])
    return not tree["error"] and is_safe(tree, False)


@lru_cache(maxsize=1)
def _parser() -> duckdb.DuckDBPyConnection:
    return duckdb.connect()
