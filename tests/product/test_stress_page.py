"""The examples of the manual's page on stress tests, on the demo."""

import re
from pathlib import Path

import duckdb
import pytest

from tailhouse.ingest.demo.market import write_market

PAGE = (Path(__file__).parents[2] / "docs/stress.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.+?)```", PAGE, flags=re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("query", blocks("sql"))
def test_a_query_has_rows_in_a_plain_client(demo, query):
    with duckdb.connect(demo[1] / "tailhouse.duckdb", read_only=True) as connection:
        assert connection.sql(query).fetchall()


def test_the_table_of_scenarios_is_read(replay, tmp_path):
    (write_market(tmp_path) / "stress_scenarios.csv").write_text(*blocks("csv"))
    moves = replay(tmp_path, scenarios=200).by("stress_moves", "scenario", "underlying = 'BIRCH'")
    assert (moves["Crash"]["price_pct"], moves["Crash"]["rate_bp"], moves["Quiet month"]["days"]) == (-45, -50, 30)
    assert moves["Early March"]["price_source"] == "history"
