"""Runs `dbt build` on a loaded database, in a process of its own.

dbt keeps global state and holds the database's lock, and it renders paths as Jinja. A child that works in the
run's folder leaves the caller clean, and never shows dbt a path of the user's.
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import duckdb

from tailhouse import dbt_project
from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.store import DATABASE

PROJECT = Path(dbt_project.__file__).parent
# The step under way, the steps done, and the steps in all.
Progress = Callable[[str, int, int], None]
DATA_DOCS = "data_docs"
_EVERYTHING = ("resource_type:model", "resource_type:seed", "tag:production")


def build(folder: Path, progress: Progress, select: Sequence[str] = _EVERYTHING, data_docs: bool = False) -> None:
    """Build the models in the folder's database. Keeps dbt's manifest, and drops its other working files.

    With `data_docs`, the gate also writes Great Expectations' pages into the folder.
    """
    command = [
        *(sys.executable, "-P", "-c", "from dbt.cli.main import cli; cli()", "build"),
        *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT), "--target", "loaded"),
        *("--target-path", str(folder.resolve() / "target"), "--log-path", "logs"),
        *("--log-format", "json", "--log-level-file", "none", "--no-version-check", "--fail-fast"),
        *("--select", *select, "--indirect-selection", "empty"),
    ]
    # A user's own dbt settings, such as DBT_TARGET, are meant for another project.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    environment |= {
        "DO_NOT_TRACK": "1",
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "PYTHONIOENCODING": "utf-8",
        "TAILHOUSE_DATA_DOCS": DATA_DOCS if data_docs else "",
    }
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ) as child:
        try:
            errors = [error for line in child.stdout or () if (error := _follow(line, progress))]
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        _raise_gate_findings(folder)
        raise BuildError("\n".join(errors) or f"dbt ended with status {child.returncode}.")
    (folder / "target" / "manifest.json").rename(folder / "manifest.json")
    for name in ("target", "logs"):
        shutil.rmtree(folder / name, ignore_errors=True)


def _follow(line: str, progress: Progress) -> str | None:
    """Report the start of a step. Returns the text of an error."""
    try:
        event = json.loads(line)
        info, data = event["info"], event["data"]
    except (ValueError, KeyError, TypeError):
        return line.rstrip()
    if info["name"] == "LogStartLine":
        progress(data["node_info"]["node_name"], data["index"] - 1, data["total"])
    return info["msg"] if info["level"] == "error" else None


def _raise_gate_findings(folder: Path) -> None:
    with duckdb.connect(folder / DATABASE) as connection:
        try:
            fatal = connection.execute("select message from quality_gate where severity = 'fatal'").fetchall()
        except duckdb.CatalogException:
            return
    if fatal:
        raise InputError("\n".join(message for (message,) in fatal))
