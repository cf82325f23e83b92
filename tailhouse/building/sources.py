"""Where a build's input comes from. Readers are imported only when they read, so that dbt has started by then."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate, chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailhouse.building.plan import code_digest
from tailhouse.building.team.models import TeamModels, forget_models
from tailhouse.ingest.errors import InputError
from tailhouse.store.connections import connect, open_run
from tailhouse.store.warehouse import find_run

if TYPE_CHECKING:
    import duckdb

_SMALL_INPUT = 2_000_000
# Every table takes at least one block. In storage older than 1.2, every column takes kilobytes of statistics.
_SMALL_STORAGE = {"default_block_size": 16_384, "storage_compatibility_version": "v1.2.0"}
# DuckDB compresses no integers in smaller blocks than these, and before 1.5 no doubles in any under 256 KiB.
_LARGE_STORAGE = {"default_block_size": 65_536, "storage_compatibility_version": "v1.5.0"}


@dataclass(frozen=True)
class InputFolder:
    """A folder, or a function that writes one. `positions` and `settings` replace its own."""

    folder: Path | Callable[[], Path]
    settings: Mapping[str, Any] = field(default_factory=dict)
    positions: Sequence[Path] | dict[str, Path] = ()
    holds_strategies: bool = False
    book_span: tuple[date, date] | None = None
    is_intraday: bool = False
    # A digest of the files and the settings, by which a back-fill knows the days that it has done.
    input_digest: str | None = None
    models: TeamModels | None = None

    def path(self) -> Path:
        return self.folder() if callable(self.folder) else self.folder

    def on_day(self, day: date, input_digest: str) -> "InputFolder":
        return replace(self, settings={**self.settings, "as_of": day}, input_digest=input_digest)

    def read_into(self, database: Path, run_id: str) -> None:
        import duckdb

        from tailhouse.ingest.tables.folder import load_folder

        folder = self.path()
        with duckdb.connect(database, config=_storage(folder)) as connection:
            load_folder(
                connection, folder, run_id, self.settings, self.positions, self.holds_strategies, self.book_span
            )
            connection.execute(f"alter table input.made_by add column code_digest text default '{code_digest()}'")
            _label(connection, self.is_intraday, self.input_digest)


def _label(connection: "duckdb.DuckDBPyConnection", is_intraday: bool, input_digest: str | None) -> None:
    """Record in the run what the history needs to know of it."""
    connection.execute(
        "create or replace table input.made_by as "
        "select columns(lambda name: name not in ('is_intraday', 'input_digest')), "
        "? as is_intraday, ?::text as input_digest from input.made_by",
        [is_intraday, input_digest],
    )


def _storage(folder: Path) -> dict[str, Any]:
    # A warehouse inside the input folder must not count. Its only files at these depths end in .duckdb.
    paths = chain(folder.glob("*"), folder.glob("*/*"))
    sizes = accumulate(path.stat().st_size for path in paths if path.suffix != ".duckdb" and path.is_file())
    return dict(_LARGE_STORAGE if any(size > _SMALL_INPUT for size in sizes) else _SMALL_STORAGE)


@dataclass(frozen=True)
class StoredMarket:
    """The market and the settings of a stored run, under other positions."""

    run: Path
    positions: Sequence[Path]
    models: TeamModels | None = None

    def read_into(self, database: Path, run_id: str) -> Sequence[str]:
        """Returns the input tables that differ from the stored run's."""
        from tailhouse.ingest.tables import earlier
        from tailhouse.ingest.tables.new_positions import replace_positions

        self._check()
        shutil.copyfile(self.run, database)
        with connect(database, read_only=False) as connection:
            # No figure depends on the identifier, so it is no reason to build anything again.
            for table in ("input.settings", "main.settings"):
                connection.execute(f"update {table} set run_id = ?", [run_id])
            forget_models(connection)
            _label(connection, is_intraday=True, input_digest=None)
            return [*replace_positions(connection, self.positions), *earlier.TABLES]

    def _check(self) -> None:
        name = self.run.parent.name
        if self.run.parent.parent.name == "backtests":
            raise InputError(f"{name} is a backtest. Name a run: `tailhouse runs` lists them.")
        with open_run(self.run) as connection:
            made_by = connection.execute("from input.made_by").fetchall()[0]
        if code_digest() not in made_by:
            raise InputError(
                f"The run {name} was made by another version of tailhouse, and its models must not be mixed with "
                "this one's. Run its folder again, or ask `tailhouse what-if --positions FILE`."
            )


Source = InputFolder | StoredMarket


def source_of(
    folder: Path | None,
    from_run: str | None,
    warehouse: Path,
    settings: Mapping[str, Any],
    positions: Sequence[Path],
    models: Path | None = None,
    is_intraday: bool = False,
) -> Source:
    """The source that a run's arguments name. Raises `InputError` if they name none, or conflict."""
    own = None if models is None else TeamModels.read(models)
    if from_run is None:
        if folder is None:
            raise InputError("A run needs an input folder, or --from-run ID with --positions FILE.")
        return InputFolder(folder, settings, positions, is_intraday=is_intraday, models=own)
    if folder or settings:
        raise InputError(
            "--from-run takes the market, the date and the settings of that run. To change any, run a folder instead."
        )
    if not positions:
        raise InputError("--from-run needs the new positions. Give --positions FILE.")
    return StoredMarket(find_run(warehouse, from_run), positions, own)
