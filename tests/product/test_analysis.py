"""The commands and the Python interface that question stored runs."""

import csv
import doctest
import json
import shutil
import subprocess
import sys

import pytest

import tailhouse as package
from support.command import called, tailhouse


@pytest.fixture(scope="module")
def warehouse(demo, tmp_path_factory):
    """A copy of the demo's, with its first run repeated as an earlier one."""
    copy = tmp_path_factory.mktemp("analysis") / "an analyst's"
    shutil.copytree(demo[1], copy, symlinks=True)
    shutil.copytree(min(copy.glob("runs/*")), copy / "runs/19990101-000000-0000")
    return copy


def rows(*arguments):
    outcome = tailhouse(*arguments, "--format", "json")
    assert outcome.returncode == 0, outcome.stderr
    return json.loads(outcome.stdout)


def test_the_examples_in_the_python_interface_run(demo):
    outcome = doctest.testmod(package.api, extraglobs={"tailhouse": package, "warehouse": demo[1]})
    assert (outcome.failed, outcome.attempted > 5) == (0, True)


def test_what_if_shows_each_charge_within_80_columns_and_loads_neither_dbt_nor_the_gate(warehouse):
    trade = ("what-if", "--account", "ONE_STOCK", "--trade", "birch=-20000", "--collateral", "USD=7")
    command = [sys.executable, "-X", "importtime", "-c", "from tailhouse.cli import main; main()", *trade]
    outcome = subprocess.run([*command, "--warehouse", warehouse], capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in outcome.stderr.splitlines()}
    assert imported & {"dbt", "great_expectations", "ibis", "numba"} == {"numba"}
    lines = {line.split()[0]: line.split()[1:] for line in outcome.stdout.splitlines()}
    assert (lines["nav"], lines["collateral"]) == (["2,480,000", "1,240,000", "-1,240,000"], ["0", "7", "7"])
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    assert "warning: Margins may be too low. 1 finding of the run says why: tailhouse findings" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("--account", "COLLAR", "--trade", "SPY"), 2, "SYMBOL=QUANTITY"),
        (("--account", "COLLAR"), 2, "an account and its trades"),
        (("--account", "COLLAR", "--trade", "NO'PE=1"), 3, "NO'PE is unknown"),
    ],
)
def test_what_if_exit_statuses(warehouse, arguments, status, message):
    outcome = called("what-if", *arguments, "--warehouse", warehouse)
    assert (outcome.returncode, message in outcome.stderr, "Traceback" in outcome.stderr) == (status, True, False)


def test_history_explain_report_and_prune(warehouse, tmp_path):
    at = ("--warehouse", warehouse)
    listed = rows("runs", *at)
    (history,) = rows("sql", "select count(*) as accounts from margin_history", *at)
    assert history["accounts"] == sum(run["accounts"] for run in listed)
    unchanged = called("explain", "19990101-000000-0000", listed[1]["run_id"], *at)
    assert unchanged.stdout.splitlines()[2].split()[-1] == "0"
    assert max(map(len, unchanged.stdout.splitlines())) <= 80
    assert tailhouse("report", "--out", tmp_path / "page.html", *at).returncode == 0
    assert "MARKET_MAKER" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert tailhouse("runs", "prune", "--keep", 1, *at).returncode == 0
    assert rows("runs", *at) == listed[-1:]


def test_a_backtest_is_published_beside_the_runs_and_leaves_the_latest_alone(demo, market, tmp_path):
    warehouse = tmp_path / "warehouse"
    shutil.copytree(demo[1], warehouse, symlinks=True)
    latest = (warehouse / "tailhouse.duckdb").readlink()
    market.stock("AAA")[-3]["close"] *= 0.7
    market.hold("A", "AAA", 100)
    span = ("--from", "2024-03-01", "--to", "2024-03-08", "--set", "scenarios=1000", "--warehouse", warehouse)
    outcome = called("backtest", market.write(), *span, "--format", "csv")
    summary = {row["measure"]: row for row in csv.DictReader(outcome.stdout.splitlines())}
    assert (outcome.returncode, summary["total"]["days"], summary["total"]["exceedances"]) == (0, "6", "1")
    assert "warning: Margins may be too low. 1 held stock, AAA, has neither" in outcome.stderr
    assert (warehouse / "tailhouse.duckdb").readlink() == latest
    missed = rows("sql", "select date from backtest_days where -realized_pnl > total", "--warehouse", warehouse)
    assert missed == [{"date": "2024-03-06"}]
    # The first release promised these columns.
    days = "account, var, es, reason, historical_var, ewma_var"
    tests = "rate, kupiec_p, christoffersen_p, traffic_light, acerbi_szekely_z, acerbi_szekely_p, peak_to_trough"
    for query in (f"{days} from backtest_days", f"{tests}, rise_2, rise_5, rise_30 from backtest_summary"):
        assert called("sql", f"select {query}", "--warehouse", warehouse).returncode == 0
    assert len(list(warehouse.glob("backtests/*/report.html"))) == 1


@pytest.mark.parametrize("trades", [{"BIRCH": "x"}, {"BIRCH": None}, {"BIRCH": float("nan")}, {"": 1}, {None: 1}])
def test_a_trade_needs_a_symbol_and_a_number(demo, trades):
    with pytest.raises(package.InputError, match="needs a symbol and a finite quantity"):
        package.open(demo[1]).what_if("ONE_STOCK", trades)
