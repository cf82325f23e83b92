"""The short cuts of a build: skipped models, the cached plan, and new positions on a stored market."""

import json
import os
import pickle
import shutil
import subprocess
import sys

import duckdb
import psutil
import pytest

import tailhouse as package
from support.command import called
from support.market import DAYS, Market, osi
from support.tables import differences
from tailhouse.building import plan
from tailhouse.building.dbt_build import staying_warm
from tailhouse.building.pipeline import publish_run
from tailhouse.building.sources import InputFolder
from tailhouse.ingest.errors import BuildError
from tailhouse.replay.engine import Replay


def test_a_model_has_no_rows_without_what_it_needs(demo):
    replay = Replay((demo[1] / "tailhouse.duckdb").resolve())
    skippable = {name: node.needs for name, node in replay.graph.items() if node.needs}
    assert len(skippable) > 50
    for model, needs in skippable.items():
        assert set(needs) <= replay.graph.upstream([model]) - {model}
        replay.reset()
        for need in needs:
            replay.replace(need, f"from {replay.graph[need].relation} limit 0")
        assert len(replay.query(f"from {{{model}}}")) == 0, model


@pytest.fixture(scope="module")
def evening(tmp_path_factory):
    """A market of stocks, of which one has a bad row, and its run, which holds a hundred shares of another."""
    market = Market(tmp_path_factory.mktemp("evening") / "market", None)
    market.stock("AAA")
    market.stock("BBB")
    market.stock("BAD")[5]["close"] = "unknown"
    (market.write() / "positions.csv").unlink()
    # Its name and its column are each worth a note, which must not outlive these positions.
    (market.folder / "export.csv").write_text("account,symbol,quantity,colour\nME,AAA,100,red\n")
    return market.folder, package.run(market.folder, warehouse=market.folder.parent / "warehouse")


def test_a_run_of_one_position_skips_what_it_has_no_data_for_and_is_small(evening):
    folder = evening[1].path.parent
    built = {result["unique_id"] for result in json.loads((folder / "run_results.json").read_text())["results"]}
    assert "model.tailhouse.treasury_values" in built
    assert not built & {"model.tailhouse.bonds", "model.tailhouse.smiles", "model.tailhouse.futures"}
    assert evening[1].bonds.count().execute() == evening[1].table("treasury_values").count().execute() == 0
    assert evening[1].worst_scenarios.rate_move_bp.count().execute() == 10
    assert sum(path.stat().st_size for path in folder.iterdir()) < 5_000_000


def test_results_lie_in_main_with_their_descriptions_and_workings_in_their_layers(evening):
    with duckdb.connect(evening[1].path, read_only=True) as plain:
        schemas = dict(plain.sql("select name, schema from (show all tables) where schema <> 'input'").fetchall())
        described = plain.sql("""
            select table_name, comment from duckdb_tables() where schema_name = 'main' union all
            select view_name, comment from duckdb_views() where schema_name = 'main' and not internal union all
            select table_name, comment from duckdb_columns() where schema_name = 'main' and not internal
        """).fetchall()
    results = {path.stem for path in (plan.PROJECT / "models/marts").glob("*.sql")}
    assert {name for name, schema in schemas.items() if schema == "main"} == results | {"settings"}
    assert (schemas["returns"], schemas["marginals"], schemas["totals"]) == ("market", "calibration", "charges")
    assert {table for table, comment in described if not comment} == {"settings"}
    assert ("margin", "The run's identifier") in described


def test_new_positions_on_a_stored_market_equal_a_whole_run(evening, tmp_path):
    folder, stored = evening
    warehouse, book = tmp_path / "warehouse", tmp_path / "noon.csv"
    shutil.copytree(stored.path.parents[2], warehouse, symlinks=True)
    book.write_text(f"account,symbol,quantity\nME,BBB,-40\nYOU,{osi('AAA', 30, 'P', 95)},-3\nTHEM,NOPE,1\n")
    outcome = called("run", "--from-run", stored.id, "--positions", book, "--warehouse", warehouse)
    assert outcome.returncode == 3, outcome.stderr
    noon = package.open(warehouse)
    assert (noon.path.parent.name, noon.margin.run_id.to_list()) == (noon.id, [noon.id] * 3)
    assert noon.id != stored.id
    assert differences(noon.path, package.run(folder, positions=book, warehouse=tmp_path / "whole").path) == []
    (doubled,) = noon.what_if("ME", {"BBB": -40}).to_pyarrow().to_pylist()
    assert doubled["es"] == pytest.approx(2 * doubled["es_before"], rel=1e-9)


def test_new_positions_cannot_hold_what_the_stored_market_set_aside(evening, tmp_path):
    (book := tmp_path / "noon.csv").write_text("account,symbol,quantity\nME,BAD,1\n")
    warehouse = evening[1].path.parents[2]
    with pytest.raises(package.InputError, match=r"prices.csv, row \d+: close"):
        package.run(from_run="latest", positions=book, warehouse=warehouse)
    assert [path.name for path in (warehouse / "runs").iterdir()] == [evening[1].id]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs an input folder"),
        ({"from_run": "latest"}, "Give --positions"),
        ({"from_run": "latest", "positions": "a.csv", "as_of": DAYS[-2]}, "run a folder instead"),
        ({"from_run": "latest", "positions": "a.csv", "folder": "book"}, "run a folder instead"),
        ({"from_run": "nope", "positions": "a.csv"}, "has no run nope"),
    ],
)
def test_a_run_needs_one_source(evening, arguments, message):
    with pytest.raises(package.InputError, match=message):
        package.run(warehouse=evening[1].path.parents[2], **arguments)


def test_a_dbt_that_died_before_its_orders_is_reported_and_nothing_is_left(evening, tmp_path):
    others = set(psutil.Process().children())

    def source():
        (dbt,) = [child for child in set(psutil.Process().children()) - others if "dbt_process" in child.cmdline()[-1]]
        dbt.kill()
        os.waitid(os.P_PID, dbt.pid, os.WEXITED | os.WNOWAIT)
        return evening[0]

    with staying_warm(), pytest.raises(BuildError, match="dbt ended with status -9"):
        publish_run(InputFolder(source), tmp_path, lambda *step: None)
    assert [path.name for path in tmp_path.rglob("*")] == ["runs"]


def test_a_model_of_any_name_changes_the_digest_and_so_does_its_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "PROJECT", project := tmp_path / "dbt_project")
    for layer in ("charges", "marts"):
        (project / "models" / layer).mkdir(parents=True)
    (project / "dbt_project.yml").touch()
    digests = {plan.code_digest.__wrapped__()}
    (model := project / "models/charges/Levy.sql").write_text("select 1")
    digests.add(plan.code_digest.__wrapped__())
    model.rename(project / "models/marts/Levy.sql")
    assert len(digests | {plan.code_digest.__wrapped__()}) == 3


def test_a_plan_is_read_from_the_cache_unless_that_is_damaged_or_of_other_code(replay, tmp_path, monkeypatch):
    def is_made_again(name):
        with plan.planning(tmp_path / name):
            return (tmp_path / name).exists()

    whole = plan._cached().read_bytes()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    middle = len(whole) // 2
    for name, content in {
        "cut": whole[:middle],
        "changed": whole[:middle] + b"tailhouse" + whole[middle + 9 :],
    }.items():
        plan._cached().write_bytes(content)
        assert is_made_again(name)
    plan._cached().write_bytes(whole)
    assert not is_made_again("whole")
    monkeypatch.setattr(plan, "code_digest", lambda: "other")
    assert is_made_again("other")


def test_a_plan_that_the_cache_cannot_keep_is_used_with_a_warning(tmp_path, caplog):
    (tmp_path / plan.PLAN).write_bytes(pickle.dumps(made := plan.Plan(b"{}", b"", [])))
    with subprocess.Popen([sys.executable, "-c", ""]) as planner:
        assert plan._await(planner, tmp_path, tmp_path / "cache/plans/key" / plan.PLAN) == made
    assert f"{tmp_path / 'cache'} is full or read-only" in caplog.text
