"""Runs on a real Dask cluster, on loopback."""

import json
import os
import shutil
import socket
import time
from contextlib import nullcontext
from importlib import metadata
from pathlib import Path

import dask
import duckdb
import pytest
from distributed import Client

import tailhouse as package
from support.cluster import KillOnce, local_cluster, workers_apart
from support.command import called, command
from support.market import DAYS, Market, osi
from support.reading import write
from tailhouse import store
from tailhouse.backtest.engine import Span, add_backtest
from tailhouse.building.cluster import cluster, connected
from tailhouse.building.daily import back_fill, on_cluster
from tailhouse.ingest.errors import BuildError
from tailhouse.store.history_tables import KEPT
from tailhouse.udfs.compiling.ahead import compile_kernels
from tailhouse.udfs.parallel import distribute


@pytest.fixture(scope="module")
def apart(tmp_path_factory, replay):
    compile_kernels()
    with workers_apart(tmp_path_factory.mktemp("workers"), 2) as local:
        yield local


@pytest.fixture
def killing(apart, tmp_path):
    """killing(*names) has a worker killed in a task of each name, and gives the cluster's address."""
    (marks := tmp_path / "marks").mkdir()
    wanted = []

    def start(*names):
        wanted.extend(names)
        client.wait_for_workers(2)
        client.register_plugin(KillOnce(marks, *names), name="killing")
        return apart.scheduler_address

    with Client(apart, set_as_default=False) as client:
        yield start
    assert sorted(mark.name for mark in marks.iterdir()) == sorted(wanted)


def test_a_worker_that_is_killed_in_each_stage_of_a_run_changes_nothing(market, killing):
    for symbol in ("AAA", "BBB"):
        market.stock(symbol)
        market.chain(symbol, 30, [90, 100, 110])
        market.hold("STOCKS", symbol, 100)
        market.hold("PUTS", osi(symbol, 30, "P", 100), -1)
    settings = {"scenarios": 1000, "sampling": "stratified"}
    alone, spread = market.run(**settings), market.run(**settings, afresh=True)
    assert [row["status"] for row in alone.rows("margin")] == ["ok", "ok"]
    with connected(killing("on_rows", "sum_batch", "add_all", "attribute_batch", "shock_batch")):
        for model in ("margin", "es_contributions", "stress_results"):
            assert sorted(map(repr, spread.rows(model))) == sorted(map(repr, alone.rows(model)))


def test_a_backtests_days_go_whole_to_workers_that_cannot_see_its_files(market, tmp_path, apart, killing):
    market.stock("AAA")
    market.hold("A", "AAA", 100)
    built, span = market.run(scenarios=1000), Span(DAYS[-18], DAYS[-3])
    alone, spread = (built.save(tmp_path / name, ["margin"]) for name in ("alone", "spread"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILHOUSE_THREADS", "1")
        add_backtest(alone, span, lambda *_: None)

    def hide(step, done, total):
        """From before the first day is sent until the last is back."""
        if done == 0:
            spread.parent.rename(tmp_path / "hidden")
        elif done == total == 2:
            (tmp_path / "hidden").rename(spread.parent)

    before = apart.scheduler.n_tasks
    with connected(killing("run_days")) as workers:
        add_backtest(spread, span, hide, workers)
    # Two batches, and what the killed worker had of them.
    assert apart.scheduler.n_tasks - before in (3, 4)
    days = [duckdb.connect(path).sql("from backtest_days").fetchall() for path in (alone, spread)]
    assert len(days[0]) == 16
    assert days[0] == days[1]
    # Nothing of the user's stays on the cluster.
    homes, patience = [Path(worker.local_directory) for worker in apart.workers.values()], time.monotonic() + 30
    while any(any(home.rglob(store.DATABASE)) for home in homes):
        assert time.monotonic() < patience
        time.sleep(0.1)
    assert not [name for name in apart.scheduler.worker_plugins if name.startswith("tailhouse")]


def results(warehouse):
    """The history, and each run's copy of earlier days, with the runs numbered in order."""
    with duckdb.connect(warehouse / "history.duckdb", read_only=True) as history:
        found = {name: history.sql(f"from {name} order by all").fetchall() for name in KEPT}
        runs = [run_id for (run_id,) in history.sql("select run_id from official_runs order by 1").fetchall()]
    for number, database in enumerate(list(store.stored_runs(warehouse).values())[-2:]):
        with duckdb.connect(database, read_only=True) as run:
            for name in ("input.earlier_margins", "input.earlier_factors", "input.files", "charges.change_causes"):
                found[name, number] = run.sql(f"from {name} order by all").fetchall()
        found["report", number] = database.with_name(store.REPORT).read_text(encoding="utf-8").count("<tr")
    texts = {name: repr(rows) for name, rows in found.items()}
    for number, run_id in enumerate(runs):
        texts = {name: text.replace(run_id, f"run {number}") for name, text in texts.items()}
    return texts


@pytest.mark.slow
def test_a_back_fill_on_workers_that_cannot_see_its_files_equals_one_machines(tmp_path, monkeypatch, apart, killing):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAILHOUSE_THREADS", "1")
    market, days = Market(tmp_path / "book", None), DAYS[-4:]
    market.stock("AAA", volume=1e6)
    market.add("limits", account="A", measure="total_change", maximum=500)
    del market.tables["positions"]
    market.write()
    write(market.folder / "tailhouse.toml", "scenarios = 1000\nflat_rate = 0.04\n")
    write(market.folder / "price/notes.txt", "The name of its folder gets a warning.")
    # The last day's book is one that a team's suite refuses.
    books = "".join(f"{day},A,AAA,{size}\n" for day, size in zip(days, (1000, 1010, 3000, -1), strict=True))
    write(tmp_path / "books.csv", "book_date,account,symbol,quantity\n" + books)
    long_only = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "quantity", "min_value": 0}}
    write(market.folder / "expectations/positions.json", json.dumps({"name": "desk", "expectations": [long_only]}))
    given, before = {"positions": "books.csv"}, apart.scheduler.n_tasks
    first = package.run("book", as_of=days[0], warehouse="alone", scheduler=apart.scheduler_address, **given).id
    assert apart.scheduler.n_tasks > before
    shutil.copytree("alone", "spread", symlinks=True)
    # Or it would start a dbt of its own, beside the one that these tests share.
    monkeypatch.setattr(back_fill, "staying_warm", nullcontext)
    package.back_fill("book", days[1], days[2], warehouse="alone", **given)

    def without_input(*arguments, in_order=on_cluster.in_order):
        """The input goes before any day is sent, and the day before's run once all are."""
        shutil.rmtree("book")
        Path("books.csv").unlink()
        send, result, _, each = arguments
        earliest, *later = each
        sent = [send(earliest)]
        # Only one built day is then lost with its worker, and has to be built again.
        while not ((tmp_path / "marks/finish_day").exists() or sent[0].done()):
            time.sleep(0.01)
        sent += map(send, later)
        shutil.rmtree(Path("spread/runs", first))
        return map(result, sent)

    monkeypatch.setattr(on_cluster, "in_order", without_input)
    address = killing("build_day", "finish_day")
    with pytest.raises(package.InputError) as spread:
        package.back_fill("book", days[1], days[3], warehouse="spread", scheduler=address, **given)
    assert str(spread.value).startswith(f"On {days[3]}: expectations/positions.json")
    assert "books.csv, row 5" in str(spread.value)
    assert "The 2 days before it are published" in str(spread.value)
    assert (found := results(Path("spread"))) == results(Path("alone"))
    assert "total_change" in found["limit_breaches"]


def test_a_local_cluster_serves_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "from tailhouse.building.cluster import cluster, connected\n"
        "import os\n"
        "with cluster('local') as address, connected(address) as workers:\n"
        "    print(workers.result(workers.submit(os.getpid)) != os.getpid())\n"
    )
    outcome = command("python", "script.py", cwd=tmp_path, env=os.environ | {"TAILHOUSE_THREADS": "1"})
    assert (outcome.returncode, outcome.stdout) == (0, "True\n"), outcome.stderr


def test_a_scheduler_that_does_not_answer_is_named(market, tmp_path, monkeypatch):
    monkeypatch.setattr("tailhouse.building.cluster._PATIENCE_SECONDS", 1)
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    with socket.socket() as ours:
        # Bound, so that it is nobody else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = called("run", market.write(), "--scheduler", address, "--warehouse", tmp_path / "warehouse")
    assert (outcome.returncode, "Traceback" in outcome.stderr) == (2, False)
    assert f"No Dask scheduler answers at {address}" in outcome.stderr
    assert not (tmp_path / "warehouse").exists()


def test_a_worker_with_another_version_is_refused(tmp_path):
    (tmp_path / "tailhouse-0.0.1.dist-info").mkdir()
    (tmp_path / "tailhouse-0.0.1.dist-info/METADATA").write_text("Name: tailhouse\nVersion: 0.0.1\n")
    with local_cluster(1) as local, Client(local) as client:
        client.run(exec, f"import sys; sys.path.insert(0, {str(tmp_path)!r})", {})
        with pytest.raises(package.InputError) as refusal, cluster(local.scheduler_address):
            pass
    assert f"has tailhouse 0.0.1, and this is {metadata.version('tailhouse')}" in str(refusal.value)


@pytest.fixture
def small_cluster(monkeypatch):
    monkeypatch.setattr("tailhouse.building.cluster._RESTART_SECONDS", 1)
    monkeypatch.setattr("tailhouse.building.cluster._PATIENCE_SECONDS", 3)
    # Closing a cluster waits this long for a scheduler that has gone.
    patience = dask.config.set({"distributed.comm.timeouts.connect": "3s"})
    with patience, local_cluster(1, processes=False, protocol="tcp://") as local:
        yield local


@pytest.mark.parametrize(("lost", "cause"), [("workers", "no workers for 1 seconds"), ("scheduler", "its scheduler")])
def test_a_query_on_a_cluster_that_is_lost_ends_with_the_cause(small_cluster, lost, cause):
    def spread(number: int) -> int:
        if lost == "workers":
            small_cluster.sync(small_cluster.workers[0].close)
        else:
            small_cluster.sync(small_cluster.scheduler.close)
        return sum(distribute(abs, [number]))

    database = duckdb.connect()
    database.create_function("spread", spread, side_effects=True)
    with pytest.raises(BuildError, match=cause), connected(small_cluster.scheduler_address):
        database.sql("select spread(-1)").fetchall()


def test_a_slow_batch_is_waited_for_and_a_batchs_own_error_is_not_blamed_on_the_cluster(small_cluster):
    with connected(small_cluster.scheduler_address):
        assert list(distribute(time.sleep, [2.5])) == [None]
        with pytest.raises(ValueError, match="invalid literal"):
            list(distribute(int, ["x"]))
