import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import command

CHECKOUT = Path(__file__).parents[2]


def test_the_wheel_holds_all_that_the_demo_needs(demo, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(CHECKOUT, source, ignore=shutil.ignore_patterns(".*", "build", "warehouse", "__pycache__"))
    options = ("--offline", "--no-cache", "--no-deps", "--no-build-isolation", "--python", sys.executable)
    installed = command("uv", "pip", "install", *options, "--target", site, source)
    assert installed.returncode == 0, installed.stderr
    shutil.rmtree(source)

    # The editable install would supply any module that the wheel lacks, so compare the files too.
    for part in ("udfs", "ingest", "expectations"):
        wanted = {path.relative_to(CHECKOUT) for path in (CHECKOUT / part).rglob("*.py")}
        assert wanted == {path.relative_to(site / "tailhouse") for path in (site / "tailhouse" / part).rglob("*.py")}
    shipped = {path.relative_to(site / "tailhouse") for path in (site / "tailhouse").rglob("*")}
    own = (path.relative_to(CHECKOUT / "tailhouse") for path in (CHECKOUT / "tailhouse").rglob("*"))
    assert {path for path in own if "__pycache__" not in path.parts} <= shipped
    # The kernels are the same, so they need not be compiled again.
    for path in (CHECKOUT / "udfs").rglob("*"):
        copy = site / "tailhouse" / path.relative_to(CHECKOUT)
        if path.suffix == ".py":
            shutil.copystat(path, copy)
        elif path.suffix in (".nbi", ".nbc"):
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(path, copy)
    program = "import sys, tailhouse.build as b, tailhouse.cli as c; print(b.PROJECT, file=sys.stderr); c.main()"
    outcome = subprocess.run(
        [sys.executable, "-c", program, "demo", "--format", "json"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert outcome.stderr.startswith(str(site))
    assert [row["es"] for row in json.loads(outcome.stdout)] == pytest.approx(
        [row["es"] for row in json.loads(demo[0].stdout)], rel=1e-9
    )
