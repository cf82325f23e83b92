"""`tailhouse check`: builds the models up to the gate, apart from any warehouse, and reports what they found."""

import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.build import DATA_DOCS, Progress
from tailhouse.disk import write_whole
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import new_run_id
from tailhouse.loading import load_and_build
from tailhouse.output import Format, allow_any_text, print_rows, printable
from tailhouse.quality_report import render

__all__ = ["DATA_DOCS", "REPORT", "check", "print_findings"]

REPORT = "report.html"
_COLUMNS = (
    "rank",
    "check_name",
    "severity",
    "subject",
    "date",
    "is_held",
    "message",
    "weight",
    "fix_table",
    "fix_rows",
)
_ON_A_SCREEN = 20
Finding = dict[str, Any]


def check(
    folder: Path, settings: Mapping[str, Any], positions: Sequence[Path], out: Path, progress: Progress
) -> list[Finding]:
    """The findings in order of rank. Writes the report and the Data Docs into `out`, even if one is fatal."""
    docs = out / DATA_DOCS
    if out.is_file() or (docs.exists() and not (docs / "static").is_dir()):
        raise InputError(f"{out} is in use for something else, and nothing was written. Give another --out.")
    with tempfile.TemporaryDirectory() as scratch:
        building = Path(scratch)
        database = load_and_build(
            building, folder, new_run_id(), settings, positions, progress, select=["+input_findings"], data_docs=True
        )
        with duckdb.connect(database, read_only=True) as connection:
            query = f"select {', '.join(_COLUMNS)} from input_findings order by rank"
            findings: list[Finding] = connection.execute(query).to_arrow_table().to_pylist()
            page = render(connection, findings)
        out.mkdir(parents=True, exist_ok=True)
        write_whole(out / REPORT, page)
        shutil.rmtree(docs, ignore_errors=True)
        shutil.move(building / DATA_DOCS, docs)
    return findings


def print_findings(findings: list[Finding], style: Format) -> None:
    """All of them as CSV or JSON. For a screen, the first that are more than information."""
    if style is not Format.TABLE:
        print_rows(_COLUMNS, [list(finding.values()) for finding in findings], style)
        return
    allow_any_text(style)
    grave = [finding for finding in findings if finding["severity"] != "info"]
    for finding in grave[:_ON_A_SCREEN]:
        held = "" if finding["is_held"] else " (not held)"
        print(printable(f"{finding['rank']:>2}. {finding['severity']}{held}: {finding['message']}"))
    held_count = sum(finding["is_held"] for finding in grave)
    print(f"Faults: {len(grave)}, of which {held_count} touch what is held. Notes: {len(findings) - len(grave)}.")
