"""The page on running it daily, whose commands are run as they are written there."""

import re
import shlex
from pathlib import Path

import duckdb
import pytest

from support.command import called
from support.market import AS_OF, Market
from support.reading import write
from tailhouse.building.dbt_build import staying_warm
from tailhouse.cli import options
from tailhouse.store.history_tables import KEPT

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "daily.md").read_text()
BLOCKS = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE)


@pytest.mark.slow
def test_the_commands_of_the_page_run_and_their_history_is_that_of_the_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAILHOUSE_THREADS", "1")
    market = Market(tmp_path / "book", None)
    market.stock("BIRCH", volume=1e6)
    market.add("limits", account="GROWTH", measure="delta", maximum=200_000)
    market.write()
    write(market.folder / "positions.csv", dict(BLOCKS)["csv"])
    write(market.folder / "tailhouse.toml", "scenarios = 1000\nflat_rate = 0.04\n")
    write(tmp_path / "noon.csv", "account,symbol,quantity\nGROWTH,BIRCH,100\n")
    script = "".join(text for kind, text in BLOCKS if kind in ("sh", "cron")).replace(r"$(date +\%F)", str(AS_OF))
    with staying_warm():
        outcomes = [called(*shlex.split(line)) for line in re.findall(r"(?m)(?:^|&& )tailhouse ([^>\n]*)", script)]
    # The evening's 2,500 shares at 100 are over the limit.
    assert [outcome.returncode for outcome in outcomes] == [0, 4, 0, 0, 0, 0, 0], [one.stderr for one in outcomes]

    with duckdb.connect("warehouse/history.duckdb", read_only=True) as client:
        chart = client.sql(dict(BLOCKS)["sql"]).fetchall()
        shares = client.sql("select quantity from official.position_values where symbol = 'BIRCH' order by as_of")
        assert shares.fetchall() == [(1000,), (1500,), (2500,)]
        assert client.sql("select as_of from official.limit_breaches").fetchall() == [(AS_OF,)]
        assert {name for (name,) in client.sql("show tables from official").fetchall()} == set(KEPT)
    with duckdb.connect(min(tmp_path.glob("warehouse/runs/*/tailhouse.duckdb")), read_only=True) as evening:
        assert chart[-1] == (*evening.sql("select as_of, round(total) from margin").fetchone(), "█" * 30)


def test_the_manual_lists_every_kept_table_and_every_status():
    tables = PAGE.partition("| Subject | Tables |")[2].partition("\n\n")[0]
    assert sorted(re.findall(r"`(\w+)`", tables)) == sorted(KEPT)
    statuses = {value for name, value in vars(options).items() if name.isupper() and isinstance(value, int)}
    commands = (DOCS / "commands.md").read_text()
    assert set(map(int, re.findall(r"(?m)^\| (\d) \|", commands))) == {0, *statuses}
