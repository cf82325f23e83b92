"""Runs on a real Dask cluster, on loopback."""

import json
import logging
import os
import signal
import socket
from datetime import date
from importlib import metadata

import duckdb
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import tailhouse as package
from support.command import tailhouse
from tailhouse.backtest.engine import Span, add_backtest
from tailhouse.cluster import cluster, connected
from tailhouse.ingest.demo.market import write_market

CHARGES = ("nav", "var", "es", "base", "concentration", "dependence", "liquidation_cost", "total")


def local_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        silence_logs=logging.CRITICAL,
        **options,
    )


def charges(rows):
    return {(row["account"], name): row[name] for row in rows for name in CHARGES}


def test_a_local_cluster_gives_the_margins_of_one_process(demo, tmp_path):
    outcome = tailhouse("run", write_market(tmp_path), "--scheduler", "local", "--format", "json", cwd=tmp_path.parent)
    assert outcome.returncode == 0, outcome.stderr
    assert charges(json.loads(outcome.stdout)) == pytest.approx(charges(json.loads(demo[0].stdout)), rel=1e-9)


def test_a_worker_that_is_killed_while_it_values_a_batch_changes_nothing(demo, tmp_path):
    mark = tmp_path / "killed"

    class KillOnce(WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if finish == "executing" and "_sum_batch" in str(key) and not mark.exists():
                mark.touch()
                os.kill(os.getpid(), signal.SIGKILL)

    (tmp_path / "market").mkdir()
    with local_cluster(2) as local, Client(local) as client:
        client.register_plugin(KillOnce())
        run = package.run(write_market(tmp_path / "market"), warehouse=tmp_path, scheduler=local.scheduler_address)
        sent = set(local.scheduler.task_prefixes)
    assert mark.exists()
    assert {"on_rows", "sum_batch", "attribute_batch"} <= sent
    margins = run.margin.to_pyarrow().to_pylist()
    assert charges(margins) == pytest.approx(charges(json.loads(demo[0].stdout)), rel=1e-9)


def test_a_backtest_sends_its_days_to_the_cluster_and_gets_the_same_margins(market, tmp_path):
    market.stock("AAA")
    market.hold("A", "AAA", 100)
    built, span = market.run(scenarios=1000), Span(date(2024, 3, 1), date(2024, 3, 6))
    alone, spread = built.save(tmp_path / "alone"), built.save(tmp_path / "spread")
    add_backtest(alone, span, lambda *_: None)
    with local_cluster(1, processes=False, protocol="tcp://") as local, connected(local.scheduler_address):
        add_backtest(spread, span, lambda *_: None)
        assert {"on_rows", "sum_batch"} <= set(local.scheduler.task_prefixes)
    days = [
        duckdb.connect(path).sql("select date, var, es, total from backtest_days").fetchall()
        for path in (alone, spread)
    ]
    assert len(days[0]) == 4
    assert days[0] == days[1]


def test_a_scheduler_that_does_not_answer_is_named(market, tmp_path):
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    with socket.socket() as ours:
        # Bound, so that it is nobody else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = tailhouse("run", market.write(), "--scheduler", address, "--warehouse", tmp_path / "warehouse")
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
