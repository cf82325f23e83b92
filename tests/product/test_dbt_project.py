"""The dbt project as a dbt user meets it."""

import json
import os
import re
import shutil

import pytest

import tailhouse as package
from support.command import command
from support.market import osi
from support.tables import differences
from tailhouse.building.children import PROJECT
from tailhouse.udfs.registry import DISTRIBUTED, THREADED

# The command `dbt`, which would spend much of its time on looking for garbage.
DBT = "import gc; gc.set_threshold(500_000); from dbt.cli.main import cli; cli()"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy in which a plain `dbt build` has run, with every data test and unit test."""
    folder = tmp_path_factory.mktemp("dbt") / "project"
    shutil.copytree(PROJECT, folder, ignore=shutil.ignore_patterns("target", "logs", "*.duckdb"))
    outcome = dbt(folder, "build")
    assert outcome.returncode == 0, outcome.stdout
    return folder


def dbt(folder, *arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "TAILHOUSE_INPUT"}
    # Threads change no result, and DuckDB would wait for them by spinning on the other test worker's core.
    environment["TAILHOUSE_THREADS"] = "1"
    return command(
        "python", "-P", "-c", DBT, *arguments, "--log-level-file", "none", cwd=folder, env=environment | variables
    )


def test_plain_build_gives_the_demos_tables(project, demo):
    assert differences(project / "tailhouse.duckdb", demo[1] / "tailhouse.duckdb") == []


@pytest.mark.slow
def test_plain_build_gives_the_tables_of_a_run_that_skips_models(project, market, tmp_path):
    market.stock("AAA")
    market.hold("A", osi("AAA", 30, "C", 100), -1)
    outcome = dbt(project, "build", "--exclude-resource-type", "test unit_test", TAILHOUSE_INPUT=str(market.write()))
    assert outcome.returncode == 0, outcome.stdout
    run = package.run(market.folder, warehouse=tmp_path / "warehouse")
    assert differences(project / "tailhouse.duckdb", run.path) == []


def test_every_model_states_its_grain_and_is_tested(project):
    assert dbt(project, "docs", "generate", "--no-compile").returncode == 0
    manifest = json.loads((project / "target/manifest.json").read_text())
    nodes = manifest["nodes"]
    grains = {
        n["attached_node"] for n in nodes.values() if n.get("test_metadata", {}).get("name") in ("grain", "one_row")
    }
    for key, node in nodes.items():
        if node["resource_type"] in ("model", "seed"):
            assert node["description"].startswith("One row"), key
            assert len(node["description"].split()) >= 9, f"{key} gives its grain, but not what it holds"
            assert key in grains
        if node["resource_type"] == "model" and node["fqn"][1] not in ("staging", "market", "quality"):
            assert "model.tailhouse.quality_gate" in node["depends_on"]["nodes"], key
            assert node["contract"]["enforced"] == (node["fqn"][1] == "marts")
            assert all(column["description"] for column in node["columns"].values()), key
    assert all(source["description"] for source in manifest["sources"].values())
    macros = manifest["macros"]["macro.tailhouse.create_analyst_macros"]
    for signature in re.findall(r"replace macro (.+?) as", macros["macro_sql"]):
        assert f"`{signature}`" in macros["description"]
    overview = manifest["docs"]["doc.tailhouse.__overview__"]["block_contents"]
    assert set(re.findall(r"^\| `(\w+)`", overview, re.MULTILINE)) == {path.name for path in PROJECT.glob("models/*/")}


def test_a_failed_gate_stops_the_build_and_cannot_be_stepped_around(project, market):
    market.stock("AAA")
    market.hold("A", "AAA", 1)
    (market.write() / "tailhouse.toml").write_text("as_of = 2024-03-10")
    whole = dbt(project, "build", "--exclude", "test_type:unit", "test_name:grain", TAILHOUSE_INPUT=str(market.folder))
    assert whole.returncode == 1
    assert "gate_found_nothing_fatal" in whole.stdout.split("Completed with")[1]
    around = dbt(project, "run", "--select", "margin")
    assert around.returncode == 1
    assert "The data-quality gate is not passed: The NYSE was closed" in around.stdout


def test_the_models_whose_udfs_have_threads_get_the_cores(project):
    nodes = json.loads((project / "target/manifest.json").read_text())["nodes"].values()
    names = [
        *(function.__name__ for function in DISTRIBUTED + THREADED),
        "simulate_shard",
        "attribute_tails",
        "shock_books",
    ]
    callers = [n for n in nodes if n["resource_type"] == "model" and any(f"{name}(" in n["raw_code"] for name in names)]
    assert len(callers) >= 10
    assert [node["name"] for node in callers if "kernels" not in node["tags"]] == []
