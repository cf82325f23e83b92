"""Runs the checks with Great Expectations, on summaries that SQL has made small."""

import os
from collections.abc import Mapping
from typing import Any

# Set before the import, which reads it.
os.environ["GX_ANALYTICS_ENABLED"] = "false"

import great_expectations as gx
import pyarrow as pa
from great_expectations.data_context.types.base import ProgressBarsConfig

from tailhouse.expectations.checks import CHECKS, Check

_FINDINGS = pa.schema(
    {
        "check_name": pa.string(),
        "severity": pa.string(),
        "subject": pa.string(),
        "date": pa.date32(),
        "message": pa.string(),
    }
)


def run_gate(summaries: Mapping[str, pa.Table], run_id: str) -> pa.Table:
    """One row for each finding, and one of severity `passed` for each check without any."""
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    source = context.data_sources.add_pandas("warehouse")
    findings = []
    for model, summary in summaries.items():
        checks = {check.name: check for check in CHECKS if check.model == model}
        frame = summary.select([check.column for check in checks.values()]).to_pandas().astype("float64")
        batch = source.add_dataframe_asset(model).add_batch_definition_whole_dataframe(model)
        suite = gx.ExpectationSuite(model, [check.expectation() for check in checks.values()])
        outcome = batch.get_batch({"dataframe": frame}).validate(suite, result_format="COMPLETE")
        for result in outcome.results:
            check = checks[result.expectation_config.meta["check"]]
            rows = result.result.get("unexpected_index_list", [])
            if not result.success and not rows:
                raise RuntimeError(f"The check {check.name} could not be run: {result.exception_info}")
            failed = summary.take(pa.array(rows, pa.int64())).to_pylist()
            findings += [_finding(check, row) for row in failed] or [{"check_name": check.name, "severity": "passed"}]
    table = pa.Table.from_pylist(findings, _FINDINGS)
    return table.append_column("run_id", pa.repeat(run_id, len(table)))


def _finding(check: Check, row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "check_name": check.name,
        "severity": check.severity,
        "subject": row["subject"],
        "date": row[check.date] if check.date else None,
        "message": check.message.format_map(row),
    }
