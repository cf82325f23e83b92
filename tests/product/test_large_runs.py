"""What a large run leaves out of its file, and that it answers all the same."""

from unittest import mock

import duckdb
import numpy as np
import pytest

import tailhouse
from support.market import osi
from support.results import pnl
from tailhouse.ingest.demo.market import write_market
from tailhouse.ingest.tables import earlier
from tailhouse.ingest.tables.storing import RECORDS
from tailhouse.replay.engine import Replay


@pytest.fixture(scope="module")
def runs(demo, tmp_path_factory):
    """The demo as it is usually stored, and as if it were large."""
    home = tmp_path_factory.mktemp("large")
    (home / "book").mkdir()
    with mock.patch("tailhouse.building.workings.LARGE_INPUT", 0):
        return tailhouse.open(demo[1]), tailhouse.run(write_market(home / "book"), warehouse=home / "it's {{ w }}")


def test_the_workings_are_views_or_absent_and_a_replay_has_their_rows(runs):
    whole, lean = (Replay(run.path) for run in runs)
    views = {"stg_prices": "staging", "price_steps": "market", "returns": "market"}
    assert whole.graph.left_out(whole.connection) == set()
    assert lean.graph.left_out(lean.connection) == {*views, "measured_quotes", "quote_spreads"}
    assert not list(runs[1].path.parent.rglob("workings*"))
    with duckdb.connect(runs[1].path, read_only=True) as plain:
        for name, schema in views.items():
            rows = plain.sql(f"from {schema}.{name} order by all").fetchall()
            assert rows == whole.rows(f"from {name} order by all")
    query = "from {quote_spreads} order by all"
    assert lean.query(query).to_pylist() == whole.query(query).to_pylist() != []


def test_only_a_replay_of_past_days_works_anything_out_again(runs):
    def answers(run):
        yield run.what_if("ONE_STOCK", {"SPY": 100}).total.to_list()
        yield run.stress("COLLAR", {"SPX": -10}, vol=50).pnl.to_list()
        assert not run._replay.rows("from duckdb_tables() where table_name like 'stored\\_%' escape '\\'")
        yield run.stress("COLLAR", start="2025-04-01", end="2025-04-08").pnl.to_list()

    for usual, lean in zip(*map(answers, runs), strict=True):
        assert lean == pytest.approx(usual, rel=1e-9)


def test_new_positions_need_no_model_that_is_absent(runs):
    graph = Replay(runs[0].path).graph
    rebuilt = graph.downstream(f"input_{name}" for name in ("positions", "needs", *earlier.TABLES, *RECORDS))
    assert {graph[parent].kept_as for name in rebuilt for parent in graph[name].parents} == {"table", "view"}
    assert {graph[name].kept_as for name in rebuilt} == {"table"}


def test_over_a_million_scenario_prices_are_rounded_and_the_margin_is_not(market):
    for symbol in "ABCDEFGHIJ":
        market.stock(symbol * 3)
        market.hold(symbol * 3, symbol * 3, 1)
    market.stock("WILD", own_vol=0.9)
    market.hold("WILD", "WILD", 1)
    run = market.run(scenarios=91_000)

    def closes(symbol):
        run.build("scenario_prices")
        found = run.connection.execute(
            "select scenario, close_2 from scenario_prices where underlying = ? order by scenario", [symbol]
        ).fetchnumpy()
        assert np.array_equal(found["scenario"], np.arange(91_000) + 1)
        return found["close_2"], 100 + pnl(run, symbol)

    stored, exact = closes("AAA")
    assert 0.49e-4 < np.abs(stored - exact).max() <= 0.50001e-4
    assert np.array_equal(stored, stored.round(4))
    # Its prices range too widely for steps of 0.0001.
    stored, exact = closes("WILD")
    assert stored.max() > 2**31 * 1e-4
    assert np.allclose(stored, exact, rtol=1e-12, atol=1e-12)


def test_accounts_in_shards_get_the_margins_that_they_would_together(market, tmp_path):
    def keyed(rows, column):
        return {(row["account"], row.get("symbol")): row[column] for row in rows if row[column] is not None}

    for symbol in ("AAA", "BBB"):
        market.stock(symbol)
    for n in range(501):
        market.hold(f"{n:03}", "AAA", n - 40)
    for account in ("000", "500"):
        market.hold(account, "BBB", 50, "collateral")
    market.hold("500", osi("AAA", 30, "P", 100), -1)
    market.hold("099", "UNKNOWN", 1)
    (market.write() / "tailhouse.toml").write_text("scenarios = 1000\nstress_tests = false")
    with mock.patch("tailhouse.building.workings.LARGE_INPUT", 0):
        run, together = tailhouse.run(market.folder, warehouse=tmp_path / "warehouse"), market.replay(market.folder)
    # Each shard is still as it was first written.
    groups = "select count(distinct row_group_id) as groups from pragma_storage_info('valuation.account_pnl')"
    assert run.sql(groups).execute()["groups"][0] == 2
    assert run.sql("select max(shard) as last from held_accounts").execute()["last"][0] == 1
    for table, column in {"margin": "total", "haircuts": "haircut", "es_contributions": "contribution"}.items():
        found, expected = run.sql(f"from {table}").to_pyarrow().to_pylist(), together.rows(table)
        assert keyed(found, column) == pytest.approx(keyed(expected, column), rel=1e-12)
    assert {row["account"] for row in found} == {f"{n:03}" for n in range(501)} - {"099"}
