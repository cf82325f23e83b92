"""What a run says around its table: the stages before it, and the findings after it."""

import json
import re
import shlex
from pathlib import Path

import duckdb

from support.command import tailhouse
from tailhouse.cli.findings import HEADLINES, MINOR, grouped
from tailhouse.cli.terminal import progress_logged
from tailhouse.messages import UNDERSTATING


def finding(check, subject, severity="warning", is_held=True):
    return {
        "check_name": check,
        "severity": severity,
        "subject": subject,
        "is_held": is_held,
        "message": f"{subject}!",
    }


def test_the_demo_has_a_line_for_each_kind_and_names_the_command_that_shows_all(demo):
    outcome, warehouse = demo
    warnings = [line for line in outcome.stderr.splitlines() if line.startswith("warning")]
    assert len(warnings) == 5
    assert warnings[0].startswith("warning: Margins may be too low. 20 held stocks, such as ASPEN, have")
    assert "warning: 3 underlyings have held options without a quote: BIRCH, CLV25, EURUSD." in warnings

    count, command = re.search(r"Read (\d+) findings in full with: tailhouse (.*)", outcome.stderr).groups()
    with duckdb.connect(warehouse / "tailhouse.duckdb", read_only=True) as connection:
        messages = [
            message for (message,) in connection.sql("select message from data_quality order by rank").fetchall()
        ]
    *listed, _ = tailhouse(*shlex.split(command)).stdout.splitlines()
    assert [line.partition(": ")[2] for line in listed] == messages
    assert int(count) == len(messages)
    assert [
        row["message"] for row in json.loads(tailhouse(*shlex.split(command), "--format", "json").stdout)
    ] == messages


def test_what_may_understate_comes_first_and_an_unlisted_kind_keeps_its_words():
    findings = [finding("stale_price", symbol) for symbol in "ABCDEFG"]
    findings += [finding("a_new_check", "run"), finding("a_new_check", "run"), finding("outside_copula", "[X|Y]")]
    findings += [finding("distant_history", symbol) for symbol in ("CLZ25", "NGZ25")]
    assert grouped(findings) == [
        "warning: Margins may be too low. CLZ25! And 1 more like it, on NGZ25.",
        "warning: 7 symbols have no close for today: A, B, C, D, E and 2 more.",
        "warning: run! And 1 more like it.",
        "warning: 1 risk factor is outside the copula, for want of history: [X|Y].",
    ]


def test_notes_minor_faults_and_what_nobody_holds_are_left_for_later():
    quiet = [finding("spike", "A", is_held=False), finding("ignored_file", "B", "info"), finding("empty_quotes", "C")]
    assert grouped(quiet) == []


def test_every_kind_that_the_screen_knows_is_the_name_of_a_check():
    root = Path(__file__).parents[2]
    paths = [*root.glob("dbt_project/models/**/*.sql"), *root.glob("ingest/**/*.py"), root / "expectations/checks.py"]
    quoted = {name for path in paths for name in re.findall(r"""['"](\w+)['"]""", path.read_text(encoding="utf-8"))}
    kinds = [*UNDERSTATING, *HEADLINES, *MINOR]
    assert len(kinds) == len(set(kinds))
    assert set(kinds) - quoted == set()


def test_a_log_has_a_line_for_each_stage_and_more_for_a_long_one(capsys):
    now = [0]
    log = progress_logged(lambda: now[0])
    for now[0], stage, done in [(0, "reading", 0), (1, "fitting", 1), (2, "fitting", 2), (60, "fitting", 3)]:
        log(stage, done, 4)
    assert capsys.readouterr().err == "  0% reading\n 25% fitting\n 75% fitting\n"
