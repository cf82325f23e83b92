import csv
import gc
import json
import os
import shutil
import signal
import subprocess
import sys
from datetime import date
from pathlib import Path

import duckdb
import psutil
import pytest

import tailhouse as package
from support.command import called
from support.market import AS_OF
from tailhouse.backtest.engine import Span, add_backtest


def test_demo_margins_every_account_and_says_that_it_is_simulated(demo):
    outcome, warehouse = demo
    rows = json.loads(outcome.stdout)
    assert {row["status"] for row in rows} == {"ok"}
    assert min(row["es"] for row in rows) > 0
    assert "simulated" in outcome.stderr
    with duckdb.connect(warehouse / "tailhouse.duckdb", read_only=True) as plain:
        assert plain.sql("select count(*) from scenario_pnl").fetchall() == [(10_000 * len(rows),)]
        for (view,) in plain.sql(
            "select schema_name || '.' || view_name from duckdb_views() where not internal"
        ).fetchall():
            plain.sql(f"from {view} limit 1").fetchall()
        checks = {name for (name,) in plain.sql("select check_name from data_quality").fetchall()}
    assert checks >= {"simulated_market", "duplicates", "missing_returns", "outside_copula", "quotes_set_aside"}


def test_init_writes_the_demo_market_with_a_book_that_has_a_past_and_overwrites_nothing(demo, replay, tmp_path):
    assert called("init", tmp_path / "book").returncode == 0
    run = replay(tmp_path / "book")
    written, expected = run.column("es"), {row["account"]: row["es"] for row in json.loads(demo[0].stdout)}
    assert 0 < written.pop("FUTURES") != expected.pop("FUTURES")
    del expected["NEW_LISTING"], expected["VOLATILITY"]
    assert written == pytest.approx(expected, rel=1e-9)

    # The baselines would value the Treasuries on each of 500 earlier days, which takes most of the time.
    run.connection.execute("delete from input.treasury_yields where date < '2024-12-30'")
    run.connection.execute("update settings set scenarios = 500; update input.settings set scenarios = 500")
    database = run.save(tmp_path / "run", ["margin"])
    add_backtest(database, Span(date(2025, 1, 2), date(2025, 1, 2)), lambda *stage: None)
    with duckdb.connect(database, read_only=True) as connection:
        assert connection.sql("select count(*), count(total) from backtest_days").fetchall() == [(12, 12)]

    again = called("init", tmp_path)
    assert (again.returncode, "not an empty folder" in again.stderr) == (2, True)


def test_python_opens_a_run_as_ibis_tables(demo):
    run = package.open(demo[1])
    assert run.id == json.loads(demo[0].stdout)[0]["run_id"]
    assert run.margin.es.max().execute() == run.sql("select max(es) as es from margin").execute().es[0]


# Each query, and some columns of its first row.
STATEMENTS = {
    "unpivot (select 1 as a, 2 as b) on a, b": {"name": "a", "value": 1},
    "pivot (select status from margin) on status using count(*)": {"ok": 14},
    "describe margin": {"column_name": "run_id"},
    "summarize select account from margin": {"min": "COLLAR"},
    "show all tables": {"database": "tailhouse"},
    "explain from margin": {"explain_key": "physical_plan"},
    "call range(7, 9)": {"range": 7},
    "values (7)": {"col0": 7},
    "from margin select account order by account desc; -- the last": {"account": "VOLATILITY"},
    "set variable x = 7; create temp table t as select getvariable('x') as x; from t /* ; */;": {"x": 7},
    "select shortfall([-8.0, 2.0], 0.5) as es, count(*) as n from account_pnl": {"es": 8, "n": 14},
    "select count(*) as n from margin_history": {"n": 14},
    "select 1 as a, 2 as a": {"a": 1, "a_1": 2},
    "set variable y = 1": None,
}


def test_python_takes_whatever_the_command_takes_and_lets_go_of_the_file(demo, tmp_path):
    run = package.Run(Path(shutil.copy(demo[1] / "tailhouse.duckdb", tmp_path)))
    for query, first in STATEMENTS.items():
        printed = called("sql", query, "--warehouse", demo[1], "--format", "json")
        assert printed.returncode == 0, printed.stderr
        for rows in (json.loads(printed.stdout or "[]"), run.sql(query).limit(1).to_pyarrow().to_pylist()):
            assert rows[0].items() >= first.items() if first else rows == [], query
    del run
    gc.collect()
    duckdb.connect(tmp_path / "tailhouse.duckdb", read_only=False).close()


def test_sql_is_read_only_and_keeps_text_as_text(demo):
    def sql(query, *options):
        return called("sql", query, "--warehouse", demo[1], *options)

    assert sql("select '=1+1' as a, -2 as b", "--format", "csv").stdout == "a,b\n'=1+1,-2\n"
    assert "[red]x\\x1b[0m" in sql("select '[red]x' || chr(27) || '[0m'").stdout
    for refused in (sql("drop table margin"), sql("selec 1"), sql("select 1", "--run", "none")):
        assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)


def test_an_incomplete_run_is_published_and_a_refused_one_is_not(demo, market, tmp_path):
    warehouse, first = tmp_path / "moved", json.loads(demo[0].stdout)[0]["run_id"]
    shutil.copytree(demo[1], warehouse, symlinks=True)
    market.stock("AAA")
    market.hold("IGNORED", "AAA", 1)
    book = tmp_path / "book.csv"
    book.write_text("account,symbol,quantity\nGOOD,AAA,1\n{{ 'bad' }},NOPE,1\n")

    def run(*options):
        return called("run", market.write(), "--warehouse", warehouse, "--positions", book, *options)

    for options, message in [(("--as-of", "2024-03-10"), "NYSE was closed"), (("--set", "sed=1"), "nearest is seed")]:
        refused = run(*options)
        assert (refused.returncode, refused.stdout) == (2, "")
        assert message in refused.stderr
        assert [path.name for path in (warehouse / "runs").iterdir()] == [first]

    with duckdb.connect(warehouse / "tailhouse.duckdb", read_only=True) as analyst:
        outcome = run("--format", "csv", "--set", "scenarios=1000", "--set", "stress_tests=false")
        assert analyst.sql("select distinct run_id from margin").fetchall() == [(first,)]
    rows = list(csv.DictReader(outcome.stdout.splitlines()))
    assert outcome.returncode == 3
    assert [(row["account"], row["status"], row["as_of"]) for row in rows] == [
        ("GOOD", "ok", str(AS_OF)),
        ("{{ 'bad' }}", "incomplete", str(AS_OF)),
    ]
    assert "error: {{ 'bad' }} has no margin. " in outcome.stderr
    assert "book.csv, row 3: NOPE is unknown" in outcome.stderr
    assert (package.open(warehouse).id, package.open(warehouse, first).id) == (rows[0]["run_id"], first)


def test_ctrl_c_ends_every_process_and_leaves_nothing(market, tmp_path):
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    program = [Path(sys.executable).parent / "tailhouse", "run", market.write()]
    # A suite that was started in the background would pass on its deafness to Ctrl-C.
    foreground = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with psutil.Popen(program, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **foreground) as run:
        next(line for line in run.stderr if not line.startswith("  0%"))
        children = run.children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)
        assert "Traceback" not in run.stderr.read()
        assert run.wait() == 130
    assert len(children) >= 2
    assert [child for child in psutil.wait_procs(children, timeout=5)[1] if child.status() != "zombie"] == []
    assert [path.name for path in (tmp_path / "warehouse").rglob("*")] == ["runs"]


def test_a_build_that_outgrows_its_allowance_of_memory_is_repeated_without_one(market, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("tailhouse.building.resources.resources", lambda connection: (8_000_000, 2, 1))
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    steps = []
    options = {"settings": {"scenarios": 500, "stress_tests": False}, "progress": lambda *step: steps.append(step[:2])}
    run = package.run(market.write(), warehouse=tmp_path / "warehouse", **options)
    assert steps.count(("checking the data", 1)) == 2
    assert "started again" in caplog.text
    assert run.margin.status.to_list() == ["ok"]
    assert {path.name for path in run.path.parent.iterdir()} == {
        "manifest.json", "report.html", "run_results.json", "tailhouse.duckdb"
    }  # fmt: skip
