"""The Python interface. Heavy packages are imported when first needed, so that `--help` is quick."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailhouse import store

if TYPE_CHECKING:
    import ibis.expr.types as ir


class Run:
    """One published run. Its tables are Ibis tables, by name or as attributes: `run.margin`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @property
    def id(self) -> str:
        return str(self._backend.raw_sql("select run_id from settings").fetchall()[0][0])

    def table(self, name: str) -> ir.Table:
        return self._backend.table(name)

    def sql(self, query: str) -> ir.Table:
        return self._backend.sql(query)

    def __getattr__(self, name: str) -> ir.Table:
        if name.startswith("_") or name not in self._backend.list_tables():
            raise AttributeError(f"This run has no table {name}.")
        return self.table(name)

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    @cached_property
    def _backend(self) -> Any:
        import ibis

        return ibis.duckdb.connect(self.path, read_only=True)


def open(warehouse: str | Path = "warehouse", run: str | None = None) -> Run:
    """The run with that identifier, or else the latest."""
    return Run(store.find_run(Path(warehouse), run))


def run(
    folder: str | Path,
    *,
    warehouse: str | Path = "warehouse",
    as_of: date | str | None = None,
    positions: Sequence[str | Path] | str | Path = (),
    settings: Mapping[str, Any] | None = None,
    progress: Callable[[str, int, int], None] = lambda step, done, total: None,
) -> Run:
    """Margin the folder's accounts and publish the run. Raises `InputError`, publishing nothing, on bad input.

    `positions` replaces the folder's, and `settings` override its `tailhouse.toml`. `progress` is called with the
    step that starts, the number done and the number in all.
    """
    import duckdb

    from tailhouse.build import build
    from tailhouse.ingest.folder import load_folder, new_run_id

    overrides = {**(settings or {}), **({"as_of": as_of} if as_of else {})}
    files = [Path(positions)] if isinstance(positions, str | Path) else [Path(file) for file in positions]
    run_id = new_run_id()
    with store.new_run(Path(warehouse), run_id) as building:
        progress("reading the input", 0, 1)
        with duckdb.connect(building.resolve() / store.DATABASE) as connection:
            load_folder(connection, Path(folder), run_id, overrides, files)
        progress("starting dbt", 0, 1)
        build(building, progress)
    return open(warehouse, run_id)
