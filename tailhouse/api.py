"""The Python interface. Heavy packages are imported when first needed, so that `--help` is quick."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from tailhouse import store
from tailhouse.ingest.errors import InputError
from tailhouse.store import history, query_extras
from tailhouse.store.connections import literal, search_every_layer

if TYPE_CHECKING:
    import ibis.expr.types as ir

    from tailhouse.replay.engine import Replay


Files = Sequence[str | Path] | str | Path


class Run:
    """One published run. Its tables are Ibis tables, by name or as attributes.

    >>> run = tailhouse.open(warehouse)
    >>> run.margin.filter(run.margin.excess < 0).account.to_list()
    ['EXPIRING']
    """

    def __init__(self, path: Path) -> None:
        self.path, self._replaying = path, threading.Lock()

    @property
    def id(self) -> str:
        return str(self._backend.raw_sql("select run_id from settings").fetchall()[0][0])

    def table(self, name: str) -> ir.Table:
        query_extras.provide(self._backend.con, self.path, name)
        return self._backend.table(name, database=self._schemas.get(name))

    def sql(self, query: str) -> ir.Table:
        """Whatever `tailhouse sql` takes, as a table. Of several statements, the last gives the rows.

        >>> run = tailhouse.open(warehouse)
        >>> run.sql("select round(option_price('C', 60, 65, 0.25, 0.08, 0, false, 0.3), 4) as call").call.to_list()
        [2.1334]
        """
        connection = self._backend.con
        query_extras.provide(connection, self.path, query)
        # Ibis would parse the query and write it anew, and it knows only part of DuckDB's SQL. So it is given a view.
        result, view = connection.sql(query), f"query_{uuid4().hex}"
        if result is None:
            result = connection.sql("select true as success limit 0")
        # This makes a temporary view. One made by `register` would keep the file open for good.
        result.query(view, f"from {view}")
        return self._backend.table(view)

    def what_if(
        self,
        account: str | None = None,
        trades: Mapping[str, float] | None = None,
        *,
        collateral: Mapping[str, float] | None = None,
        loans: Mapping[str, float] | None = None,
        positions: Files = (),
    ) -> ir.Table:
        """The margin after adding quantities to an account, or with files of `positions` in place of the run's.

        It has the columns of `margin`, and the earlier amounts as `total_before` and so on. A fallback that the
        answer relies on is a Python warning.

        >>> run = tailhouse.open(warehouse)
        >>> (row,) = run.what_if("ONE_STOCK", {"BIRCH": -20_000}).to_pyarrow().to_pylist()
        >>> round(row["es"] / row["es_before"], 6)
        0.5
        """
        import ibis

        from tailhouse.replay.what_if import what_if

        by_role = {"position": trades, "collateral": collateral, "loan": loans}
        changes = [
            (symbol, role, amount) for role, given in by_role.items() for symbol, amount in (given or {}).items()
        ]
        with self._replaying:
            return ibis.memtable(what_if(self._replay, account, changes, _paths(positions), _warn))

    def reduce(self, account: str, top: int = 5) -> ir.Table:
        """The closings and the index hedge that would change an account's total most, by what each `frees`.

        There are up to `top` underlyings and positions whose closing frees margin, and as many whose closing adds some.
        """
        import ibis

        from tailhouse.replay.reduce.ranking import reduce

        with self._replaying:
            return ibis.memtable(reduce(self._replay, account, top, _warn))

    def stress(
        self,
        account: str | None = None,
        shocks: Mapping[str, float | str] | None = None,
        *,
        vol: float | str | None = None,
        start: date | str | None = None,
        end: date | str | None = None,
    ) -> ir.Table:
        """The rows of `stress_results` for one account or all: under the scenario given here, or else the stored ones.

        `shocks` moves the price of each target, and `vol` every one-month volatility, in percent. `start` and `end`
        replay the moves between those two closes. An incomplete account has no figures.

        >>> run = tailhouse.open(warehouse)
        >>> run.stress("ONE_STOCK", {"BIRCH": -20}).pnl.round().to_list()
        [-496000]
        """
        import ibis

        from tailhouse.replay.asked_scenario import scenario_of
        from tailhouse.replay.stress import check_question, stress

        if scenario := scenario_of(list((shocks or {}).items()), vol, start, end):
            with self._replaying:
                return ibis.memtable(stress(self._replay, account, scenario))
        check_question(self._backend.con, account)
        stored = self.table("stress_results")
        return stored if account is None else stored.filter(stored.account == account)

    def position_pnl(self, accounts: str | Sequence[str]) -> ir.Table:
        """The profit of each position of those accounts in every simulated scenario. It adds up to `scenario_pnl`.

        It is computed whenever the table is executed. An unknown or incomplete account raises `InputError`.

        >>> run = tailhouse.open(warehouse)
        >>> run.position_pnl("COLLAR").count().to_pyarrow().as_py()
        30000
        """
        return self._parts_of("position_pnl", accounts)

    def underlying_pnl(self, accounts: str | Sequence[str]) -> ir.Table:
        """The same as `position_pnl`, for all that each account holds on each underlying."""
        return self._parts_of("underlying_pnl", accounts)

    def shortfall(
        self, by: str | Sequence[str] = "account", *, labels: Any = None, confidence: float | None = None
    ) -> ir.Table:
        """Value at risk and expected shortfall, `var` and `es`, of each group of accounts taken as one portfolio.

        `by` names columns of `margin` or of `labels`, a table with an `account`, `member` or `tier` column. An empty
        list makes one group of all. `confidence` is the run's by default. A group with an incomplete account has NULL.
        """
        from tailhouse.udfs import regrouping

        return regrouping.shortfall(self.table, by, labels, confidence)

    def account_contributions(
        self, by: str | Sequence[str] = "member", *, labels: Any = None, confidence: float | None = None
    ) -> ir.Table:
        """Each account's `contribution` to its group's `es`. The arguments are those of `shortfall`."""
        from tailhouse.udfs import regrouping

        return regrouping.account_contributions(self.table, by, labels, confidence)

    def contributions(self, by: str | Sequence[str] = ("account", "underlying"), *, labels: Any = None) -> ir.Table:
        """What each group of positions contributes to the `es` of the accounts that hold them.

        `by` names columns of `margin`, `position_values` or `labels`, which here may also be matched on `symbol` or
        `underlying`. A group with a position of an incomplete account has NULL.
        """
        from tailhouse.udfs import regrouping

        return regrouping.contributions(self.table, by, labels)

    def report(self, out: str | Path = store.REPORT) -> Path:
        """Write the run's HTML report, and return its path."""
        from tailhouse.report.margin import write_margin_report

        Path(out).parent.mkdir(parents=True, exist_ok=True)
        write_margin_report(self.path, Path(out))
        return Path(out)

    def __getattr__(self, name: str) -> ir.Table:
        if name.startswith("_") or name not in (*self._schemas, *self._backend.list_tables(), "margin_history"):
            raise AttributeError(f"This run has no table {name}.")
        return self.table(name)

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    def _parts_of(self, macro: str, accounts: str | Sequence[str]) -> ir.Table:
        from tailhouse.replay.accounts import refuse_unknown

        names = [accounts] if isinstance(accounts, str) else list(accounts)
        reasons = dict(self._backend.con.execute("select account, reason from margin").fetchall())
        for name in names:
            refuse_unknown(name, reasons)
            if reasons[name]:
                raise InputError(f"{name} is incomplete, and has no scenarios. {reasons[name]}")
        return self.sql(f"select * from {macro}([{', '.join(map(literal, names))}])")

    @cached_property
    def _backend(self) -> Any:
        import ibis

        backend = ibis.duckdb.connect(self.path, read_only=True)
        search_every_layer(backend.con)
        return backend

    @cached_property
    def _schemas(self) -> dict[str, str]:
        """Of each model outside `main`."""
        tables = "select table_name, table_schema from information_schema.tables"
        return dict(self._backend.con.execute(f"{tables} where table_schema not in ('main', 'input')").fetchall())

    @cached_property
    def _replay(self) -> Replay:
        from tailhouse.replay.what_if import open_replay

        return open_replay(self.path)


def _paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | Path) else [Path(file) for file in files]


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)


def open(warehouse: str | Path = "warehouse", run: str | None = None) -> Run:
    """The run with that identifier, or else the latest."""
    return Run(store.find_run(Path(warehouse), run))


def run(
    folder: str | Path | None = None,
    *,
    from_run: str | None = None,
    warehouse: str | Path = "warehouse",
    as_of: date | str | None = None,
    positions: Files = (),
    settings: Mapping[str, Any] | None = None,
    progress: Callable[[str, int, int], None] = lambda step, done, total: None,
    scheduler: str | None = None,
    models: str | Path | None = None,
    intraday: bool = False,
) -> Run:
    """Margin the folder's accounts and publish the run. Raises `InputError`, publishing nothing, on bad input.

    `positions` replaces the folder's, and `settings` override its `tailhouse.toml`. `progress` is called with the
    step that starts, the number done and the number in all. `scheduler` is a Dask scheduler's address, or "local".

    Without a folder, `from_run` names a stored run on whose market the `positions` are margined. `models` is a
    folder of your own dbt models and tests, which are built in the same run. A run that is `intraday`, as one from
    a stored run always is, is not its day's official run.
    """
    from tailhouse.building.pipeline import publish_run
    from tailhouse.building.sources import source_of

    overrides = {**(settings or {}), **({"as_of": as_of} if as_of else {})}
    given, own = (None if path is None else Path(path) for path in (folder, models))
    source = source_of(given, from_run, Path(warehouse), overrides, _paths(positions), own, intraday)
    return Run(publish_run(source, Path(warehouse), progress, scheduler))


def back_fill(
    folder: str | Path,
    start: date | str,
    end: date | str,
    *,
    warehouse: str | Path = "warehouse",
    positions: Files = (),
    settings: Mapping[str, Any] | None = None,
    redo: bool = False,
    progress: Callable[[str, int, int], None] = lambda step, done, total: None,
    scheduler: str | None = None,
    models: str | Path | None = None,
) -> dict[date, str]:
    """Publish a run for each business day from `start` to `end` that needs one. Returns each day's official run.

    A day needs none if it was filled in from the same input, or has a pinned run, or, without `redo`, has a run of its
    own. The other arguments are those of `run`.
    """
    from tailhouse.building.daily.back_fill import fill_in, plan_days, span_of
    from tailhouse.building.sources import source_of
    from tailhouse.replay.asked_scenario import day_of

    place = Path(warehouse)
    given = source_of(Path(folder), None, place, settings or {}, _paths(positions), Path(models) if models else None)
    source, span = span_of(given, day_of(start), day_of(end))
    days = plan_days(source, *span, place, redo)
    list(fill_in(source, days, place, progress, scheduler))
    return {day: run.run_id for day, run in history.official_runs(place).items() if day in days.digests}
