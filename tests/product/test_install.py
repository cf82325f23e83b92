import hashlib
import json
import os
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import duckdb
import grimp
import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import tailhouse
from support.command import called, command
from tailhouse.building.sources import StoredMarket
from tailhouse.ingest.demo.market import write_market
from tailhouse.udfs.compiling.folder import kernel_folder
from tailhouse.udfs.compiling.worker import every_signature

CHECKOUT = Path(__file__).parents[2]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]


def test_the_libraries_that_are_declared_are_those_that_the_code_imports():
    lists = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    declared = {canonicalize_name(Requirement(line).name) for lines in lists for line in lines}
    imported = grimp.build_graph("tailhouse", include_external_packages=True, cache_dir=None).modules
    outside = {name for name in imported if "." not in name} - sys.stdlib_module_names - {"tailhouse"}
    installed = packages_distributions()
    providers = {name: set(map(canonicalize_name, installed[name])) for name in outside}
    assert [name for name in outside if not providers[name] & declared] == []
    only_bounded = {"dbt-core-experimental-parser", "mashumaro", "sqlglot"}
    assert declared.difference(*providers.values()) <= only_bounded


def test_the_wheel_holds_all_that_the_demo_and_a_teams_own_models_need(demo, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        CHECKOUT, source, symlinks=True, ignore=shutil.ignore_patterns(".*", "build", "warehouse", "__pycache__")
    )
    options = ("--offline", "--no-cache", "--no-deps", "--no-build-isolation", "--python", sys.executable)
    installed = command("uv", "pip", "install", *options, "--compile-bytecode", "--target", site, source)
    assert installed.returncode == 0, installed.stderr
    shutil.rmtree(source)

    # The editable install would supply any module that the wheel lacks, so compare the files too.
    for part in ("udfs", "ingest", "expectations"):
        wanted = {path.relative_to(CHECKOUT) for path in (CHECKOUT / part).rglob("*.py")}
        assert wanted == {path.relative_to(site / "tailhouse") for path in (site / "tailhouse" / part).rglob("*.py")}
    shipped = {path.relative_to(site / "tailhouse") for path in (site / "tailhouse").rglob("*")}
    own = (path.relative_to(CHECKOUT / "tailhouse") for path in (CHECKOUT / "tailhouse").rglob("*"))
    assert {path for path in own if "__pycache__" not in path.parts} <= shipped
    # The kernels are the same, so they need not be compiled again. Only those that were compiled ahead are copied.
    kernels = tmp_path / "cache" / "tailhouse" / "kernels" / kernel_folder().name
    kernels.mkdir(parents=True)
    ahead = [kernel.entry(signature) for kernel, signature in every_signature()]
    for path in [*ahead, kernel_folder() / "complete"]:
        shutil.copy(path, kernels)
    compiled = set(kernels.iterdir())
    program = "import sys, tailhouse.dbt_project as p, tailhouse.cli as c; print(p.__file__, file=sys.stderr); c.main()"
    places = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment = os.environ | places
    book, warehouse = tmp_path / "it's a {{ book", tmp_path / 'the "desk\'s" {{ runs'

    def from_wheel(*arguments):
        outcome = command("python", "-c", program, *arguments, cwd=tmp_path, env=environment)
        assert outcome.returncode == 0, outcome.stderr
        return outcome

    from_wheel("init", book)
    # The demo's book holds more kinds of product than the template's.
    write_market(book)
    outcome = from_wheel("run", book, "--models", book / "models", "--warehouse", warehouse, "--format", "json")
    assert outcome.stderr.startswith(str(site))
    assert [row["es"] for row in json.loads(outcome.stdout)] == pytest.approx(
        [row["es"] for row in json.loads(demo[0].stdout)], rel=1e-9
    )
    # The annotations foresaw every kernel that the demo calls, and the install may be read-only.
    assert set(kernels.iterdir()) == compiled
    assert {path.relative_to(site / "tailhouse") for path in (site / "tailhouse").rglob("*")} == shipped
    assert_the_examples_were_built(book, warehouse)


def assert_the_examples_were_built(book, warehouse):
    run = tailhouse.open(warehouse)
    totals = dict(run.margin.select("account", "total").execute().values)
    house = dict(run.house_calls.select("account", "house_margin").execute().values)
    assert house == pytest.approx({account: 1.15 * total for account, total in totals.items()})
    counted = called("sql", "select count(*) as n from house_calls", "--warehouse", warehouse, "--format", "json")
    assert json.loads(counted.stdout) == [{"n": len(totals)}]
    with duckdb.connect(run.path, read_only=True) as plain:
        assert plain.sql("select account from team.house_calls where house_call > 0").fetchall()
        assert plain.sql("from duckdb_columns() where comment = 'Dollars to call for'").fetchall()
        met = plain.sql("select severity from quality.quality_gate where check_name = 'own_expectation'").fetchall()
        assert met == [("passed",)] * 2
        recorded = plain.sql("select sha256 from input.files where input_table in ('models', 'expectations')")
        files = [path for name in ("models", "expectations") for path in (book / name).rglob("*.*")]
        assert sorted(recorded.fetchall()) == sorted((hashlib.sha256(path.read_bytes()).hexdigest(),) for path in files)

    docs = command("dbt", "docs", "generate", cwd=run.path.parent / "dbt")
    assert docs.returncode == 0, docs.stdout
    catalog, manifest = (
        json.loads((run.path.parent / f"dbt/target/{name}.json").read_bytes()) for name in ("catalog", "manifest")
    )
    assert "house_margin" in catalog["nodes"]["model.team.house_calls"]["columns"]
    assert manifest["parent_map"]["model.team.house_calls"] == ["model.tailhouse.margin"]

    # A run on this one's market starts without them.
    copy = warehouse / "tailhouse_copy" / "tailhouse.duckdb"
    copy.parent.mkdir()
    StoredMarket(run.path, [book / "positions.csv"]).read_into(copy, "copy")
    with duckdb.connect(copy, read_only=True) as plain:
        assert not plain.sql("from duckdb_schemas() where schema_name = 'team'").fetchall()
        assert not plain.sql("from input.files where input_table = 'models'").fetchall()


def test_make_passes_over_a_python_that_is_too_new_and_says_so_if_there_is_no_other(tmp_path):
    """The stand-in runs the Makefile's own test of the version, as each version would."""
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(CHECKOUT / name, tmp_path)
    for minor in range(9, 17):
        (stand_in := tmp_path / f"3.{minor}").write_text(
            f"#!{sys.executable}\nimport sys\nsys.version_info = (3, {minor}, 0)\n"
            f"exec(sys.argv[2]) if sys.argv[1] == '-c' else sys.exit('chose 3.{minor}')\n"
        )
        stand_in.chmod(0o755)

    def make(pythons):
        return subprocess.run(["make", "install", f"PYTHON={pythons}"], cwd=tmp_path, capture_output=True, text=True)

    chosen = [f"3.{minor}" for minor in range(9, 17) if "chose" in make(f"./3.{minor}").stderr]
    assert chosen == ["3.11", "3.12", "3.13", "3.14"]
    assert chosen == list(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{minor}" for minor in range(9, 17)))
    assert chosen == [line.split()[-1] for line in PROJECT["classifiers"] if "Python :: 3." in line]
    assert "chose 3.12" in make("./3.15 ./absent ./3.12 ./3.11").stderr
    assert "needs Python 3.11 to 3.14" in make("./3.15").stderr


def test_dbts_process_waits_for_its_parent_on_something_other_than_standard_input(tmp_path):
    """On Windows, importing NumPy hangs while a thread waits on standard input. Here dbt reports what it would find."""
    (tmp_path / "dbt.py").write_text(
        "import os, stat, time\nprint(stat.S_ISFIFO(os.fstat(0).st_mode), flush=True)\ntime.sleep(60)\n"
    )
    program = [sys.executable, "-m", "tailhouse.building.dbt_process"]
    with subprocess.Popen(program, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "False\n"
        assert child.poll() is None
        child.stdin.close()
        assert child.wait(timeout=30) == 1
