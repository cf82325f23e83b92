"""The examples of the manual's page on stress tests, on the demo."""

import re
import shlex
from pathlib import Path

import duckdb
import pytest

from support.command import called
from tailhouse.ingest.demo.market import write_market

PAGE = (Path(__file__).parents[2] / "docs/stress.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.+?)```", PAGE, flags=re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("query", blocks("sql"))
def test_a_query_has_rows_in_a_plain_client(demo, query):
    with duckdb.connect(demo[1] / "tailhouse.duckdb", read_only=True) as connection:
        assert connection.sql(query).fetchall()


@pytest.mark.parametrize("line", "".join(blocks("sh")).splitlines())
def test_a_command_shows_a_loss(demo, line):
    outcome = called(*shlex.split(line)[1:], "--warehouse", demo[1])
    assert outcome.returncode == 0, outcome.stderr
    assert re.search(r"-\d{1,3},\d{3}", outcome.stdout)


def test_the_table_of_scenarios_is_read(replay, tmp_path):
    (write_market(tmp_path) / "stress_scenarios.csv").write_text(*blocks("csv"))
    moves = replay(tmp_path, scenarios=200).by("stress_moves", "scenario", "underlying = 'BIRCH'")
    assert (moves["Crash"]["price_pct"], moves["Crash"]["rate_bp"], moves["Quiet month"]["days"]) == (-45, -50, 30)
    assert moves["Early March"]["price_source"] == "history"
