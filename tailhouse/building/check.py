"""`tailhouse check`: builds the models up to the gate, apart from any warehouse, and reports what they found."""

import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tailhouse.building.dbt_build import DATA_DOCS, Progress, started
from tailhouse.building.sources import InputFolder
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import new_run_id
from tailhouse.report.quality import render
from tailhouse.store.connections import connect
from tailhouse.store.drafts import drafting

REPORT = "report.html"
COLUMNS = (
    *("rank", "check_name", "severity", "subject", "date", "is_held"),
    *("message", "weight", "fix_table", "fix_rows"),
)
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
        with started(building, progress, data_docs=True) as build:
            InputFolder(folder, settings, positions).read_into(build.database, new_run_id())
            build.gate(up_to="input_findings")
            build.finish()
        with connect(build.database) as connection:
            query = f"select {', '.join(COLUMNS)} from input_findings order by rank"
            findings: list[Finding] = connection.execute(query).to_arrow_table().to_pylist()
            page = render(connection, findings)
        with drafting([out / REPORT, docs]) as (new_page, new_docs):
            new_page.write_text(page, encoding="utf-8")
            shutil.move(building / DATA_DOCS, new_docs)
    return findings
