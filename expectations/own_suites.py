"""A team's own Great Expectations suites: which of their expectations may be run, and what each outcome means.

A suite is input, and input runs no code. So whatever would hand its text to pandas or to a database is refused.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd
import pyarrow as pa
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

from tailhouse.messages import counted

CHECK = "own_expectation"
_SEVERITIES = {"critical": "fatal", "warning": "warning", "info": "info"}
_PLACE = ["source_file", "source_row"]
_AS_A_TEST = "Write it as a dbt test among your own models, which run only with --models."
# A JSON schema may name an address to fetch.
_REFUSED = {
    "unexpected_rows_expectation": f"it would run SQL. {_AS_A_TEST}",
    "expect_query_results_to_match_comparison": f"it would run SQL. {_AS_A_TEST}",
    "expect_table_row_count_to_equal_other_table": f"it reads a second table. {_AS_A_TEST}",
    "expect_column_values_to_match_json_schema": "it could fetch a schema from the network. Remove it.",
}
_CODE = (
    'its row_condition would be run as code. Make it with Column, as in Column("account") == "A", without backticks.'
)
_DATES = "pandas would find no date equal to a text. Give the first date and the last instead."
# These say how to report, which is for the gate to choose.
_NOT_KEPT = ("result_format", "catch_exceptions", "batch_id")

Finding = dict[str, Any]
# Validates a frame against expectations, and returns their results.
Validate = Callable[[pd.DataFrame, list[Any]], Sequence[Any]]


def run_suite(label: str, text: str, rows: pa.Table, validate: Validate) -> list[Finding]:
    """A row for each expectation. One that cannot be run is fatal, whatever its severity."""
    frame = rows.drop_columns(_PLACE).to_pandas(date_as_object=False)
    given = dict(enumerate(json.loads(text)["expectations"], 1))
    expectations, outcomes = {}, {}
    for number, entry in given.items():
        try:
            expectations[number] = _expectation(entry, number, frame)
        # Great Expectations has no one class for what it refuses.
        except Exception as error:
            outcomes[number] = _not_run(str(error))
    for result in validate(frame, list(expectations.values())) if expectations else ():
        number = result.expectation_config.meta["number"]
        outcomes[number] = _outcome(result, expectations[number].severity.value, rows)
    findings = []
    for number, entry in given.items():
        severity, words = outcomes.get(number) or _not_run("Great Expectations gave no result for it.")
        message = f"{label}, expectation {number} ({_title(entry)}) {words}"
        findings.append({"check_name": CHECK, "severity": severity, "subject": label, "message": message})
    return findings


def _expectation(entry: Mapping[str, Any], number: int, frame: pd.DataFrame) -> Any:
    columns, dates = list(frame.columns), list(frame.select_dtypes("datetime").columns)
    if entry["type"] in _REFUSED:
        raise ValueError(_REFUSED[entry["type"]])
    arguments = {name: value for name, value in entry["kwargs"].items() if name not in _NOT_KEPT}
    if "$PARAMETER" in json.dumps(arguments):
        raise ValueError("it has a suite parameter. Put the value in its place.")
    if arguments.get("column") in dates:
        # pandas has a time of day with each date, and compares them with nothing that lacks one.
        for bound in ("min_value", "max_value"):
            if isinstance(arguments.get(bound), str):
                arguments[bound] = datetime.fromisoformat(arguments[bound])
        if "value_set" in arguments:
            raise ValueError(_DATES)
    described = {name: entry[name] for name in ("severity", "description", "notes") if entry.get(name)}
    configuration = ExpectationConfiguration(type=entry["type"], kwargs=arguments, meta={"number": number}, **described)
    expectation = configuration.to_domain_obj()
    named = [arguments[key] for key in ("column", "column_A", "column_B") if key in arguments]
    named = [] if entry["type"] == "expect_column_to_exist" else named
    if condition := expectation.configuration.to_json_dict()["kwargs"].get("row_condition"):
        named += _compared_columns(condition, dates)
    if unknown := [name for name in named if name not in columns]:
        raise ValueError(f"the table has no column {unknown[0]}. Its columns are {', '.join(columns)}.")
    return expectation


def _compared_columns(condition: Any, dates: list[str]) -> Iterator[str]:
    """The columns that a condition names. It reaches pandas as text, in which a backtick would end a quoted name."""
    kind = condition.get("type") if isinstance(condition, dict) else None
    if kind in ("and", "or"):
        for part in condition["conditions"]:
            yield from _compared_columns(part, dates)
    elif kind in ("comparison", "nullity") and "`" not in json.dumps(condition):
        name = condition["column"]["name"]
        if name in dates and kind == "comparison" and condition["operator"] not in ("<", "<=", ">", ">="):
            raise ValueError(_DATES)
        yield name
    else:
        raise ValueError(_CODE)


def _outcome(result: Any, severity: str, rows: pa.Table) -> tuple[str, str]:
    raised = result.exception_info or {}
    # It is one record, or one for each metric that failed.
    for record in [raised] if "raised_exception" in raised else raised.values():
        if record["raised_exception"]:
            return _not_run(record["exception_message"] or "Great Expectations cannot do that on a data frame.")
    if result.success:
        return "passed", "is met."
    found = result.result
    if places := found.get("partial_unexpected_index_list"):
        (first,) = rows.select(_PLACE).slice(places[0], 1).to_pylist()
        count, value = counted(found["unexpected_count"], "row[|s]"), found["partial_unexpected_list"][0]
        place = f"{first['source_file']}, row {first['source_row']}"
        return _SEVERITIES[severity], f"is not met by {count}. The first is {place}, with {_shown(value)}."
    seen = f": it found {_shown(found['observed_value'])}" if "observed_value" in found else ""
    return _SEVERITIES[severity], f"is not met{seen}."


def _shown(value: Any) -> str:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
    return ", ".join(str(part.date() if isinstance(part, datetime) else part) for part in parts)[:200]


def _not_run(cause: str) -> tuple[str, str]:
    return "fatal", f"cannot be run: {' '.join(cause.split()):.500}"


def _title(entry: Mapping[str, Any]) -> str:
    column = entry["kwargs"].get("column")
    return str(entry.get("description") or entry["type"] + f" on {column}" * bool(column)).rstrip(".")
