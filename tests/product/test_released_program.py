"""A user's program, written against the manual of the first release, on an input folder of that release.

The names of tables, columns and settings, and the expected figures, come from the warehouse that it stored.
"""

import json
import re
import tomllib
from pathlib import Path

import duckdb
import pytest
import typer

import tailhouse
from support.command import called
from support.stored import stored_warehouse
from tailhouse.cli.app import app
from tailhouse.ingest.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

UPGRADING = (Path(__file__).parents[2] / "docs/upgrading.md").read_text()
RESULTS = """
    margin scenario_pnl position_values risk_factors smoothed_options member_margin stress_workings liquidation_costs
    add_on_charges surface_arbitrage underlying_models haircuts scenario_prices treasury_values treasury_curves
    rate_curve dividends es_contributions worst_scenarios parameter_alerts data_quality price_changes
"""
READING = "--as-of 2025-06-27 --set seed=2 --set scenarios=200 --format csv"
SPAN = "--from 2025-01-02 --to 2025-06-25"
BOOKS = "--positions a.csv --positions b.csv"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    with duckdb.connect(stored_warehouse(1, tmp_path_factory.mktemp("released")) / "tailhouse.duckdb") as connection:
        yield connection


@pytest.fixture(scope="module")
def tables(released):
    """The rows of each input table, in the columns that its file may have."""
    names = released.sql(
        "select table_name from duckdb_columns() where schema_name = 'input' and column_name = 'source_row'"
    )
    read = [name for (name,) in names.fetchall() if name != "set_aside"]
    return {name: released.sql(f"select * exclude (source_file, source_row) from input.{name}") for name in read}


@pytest.fixture(scope="module")
def settings(released):
    """Every one that it had."""
    (row,) = released.sql("select * exclude (run_id) from input.settings").to_arrow_table().to_pylist()
    return row


@pytest.fixture(scope="module")
def book(tables, settings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    for name, rows in tables.items():
        rows.write_csv(str(folder / f"{name}.csv"))
    lines = (f"{name} = {json.dumps(value, default=str)}\n" for name, value in settings.items())
    (folder / "tailhouse.toml").write_text("".join(lines))
    return folder


@pytest.fixture(scope="module")
def undoing():
    """The settings with which the page on upgrading says to undo each change of default."""
    return tomllib.loads("\n".join(re.findall(r"`(\w+ = [^`]+)`", UPGRADING)))


@pytest.fixture(scope="module")
def run(book, undoing, tmp_path_factory):
    steps = []
    made = tailhouse.run(
        str(book),
        warehouse=tmp_path_factory.mktemp("warehouse"),
        as_of="2025-06-27",
        positions=[book / "positions.csv"],
        settings=undoing,
        progress=lambda step, done, total: steps.append(done <= total),
        scheduler=None,
    )
    assert set(steps) == {True}
    return made


def test_its_margins_come_back_with_the_settings_that_undo_the_changes(run, released):
    # The page lists the prices of exotic options among the results that were wrong.
    query = "select * from margin where account <> 'EXOTICS' order by account"
    now = {row["account"]: row for row in run.sql(query).to_pyarrow().to_pylist()}
    before = released.sql(query).to_arrow_table().to_pylist()
    assert len(before) == len(now) == 13
    for row in before:
        for name in ("nav", "collateral", "var", "es", "stress", "liquidation_cost", "add_ons", "total", "excess"):
            assert now[row["account"]][name] == pytest.approx(row[name], rel=1e-6), (row["account"], name)


def test_every_input_column_and_setting_is_read_as_before(run, tables, settings, undoing):
    assert len(tables) == 22
    with duckdb.connect(run.path, read_only=True) as client:
        for name, before in tables.items():
            now = client.table(f"input.{name}").select(*before.columns)
            assert now.order("all").fetchall() == before.order("all").fetchall(), name
    (now,) = run.table("settings").to_pyarrow().to_pylist()
    assert now.items() >= (settings | undoing).items()


def test_each_default_that_has_changed_is_on_the_page_on_upgrading(settings):
    today = Settings().model_dump(mode="json")
    chosen = {"as_of", "scenarios", "stored_underlyings"}
    changed = {name for name in settings.keys() - chosen if today[name] != settings[name]}
    assert "methodology" in changed
    assert [name for name in changed if f"`{name}" not in UPGRADING] == []


def test_every_result_table_has_its_columns_with_their_types_in_any_client(run, released):
    with duckdb.connect(run.path, read_only=True) as client:
        for name in RESULTS.split():
            before, now = (
                {column[:2] for column in one.sql(f"describe {name}").fetchall()} for one in (released, client)
            )
            assert before - now == set(), name
        macros = "select shortfall(p, 0.99), value_at_risk(p, 0.99), tail_of(p, 0.99)[1]"
        macros += " from (select pnl_of(['COLLAR']) as p)"
        assert client.sql(macros).fetchone() == pytest.approx(released.sql(macros).fetchone(), rel=1e-6)


def test_its_calls_in_python(run, tmp_path):
    opened = tailhouse.open(warehouse=str(run.path.parents[2]), run=run.id)
    assert isinstance(opened, tailhouse.Run)
    assert opened.path == tailhouse.open(run.path.parents[2]).path
    assert opened.table(name="margin").count().execute() == opened.margin_history.count().execute() == 14
    # Hull's example of a European call.
    terms = "'C', 42, 40, 0.5, 0.1, 0, false"
    calls = f"option_price({terms}, 0.2) as price, option_vol({terms}, 4.76) as vol, option_greeks({terms}, 0.2) as g"
    (row,) = opened.sql(query=f"select {calls}").to_pyarrow().to_pylist()
    assert (row["price"], row["vol"], row["g"]["delta"]) == pytest.approx((4.76, 0.2, 0.779), abs=0.001)
    assert row["g"].keys() >= {"price", "gamma", "vega", "theta", "call_delta"}

    changes = {"trades": {"BIRCH": -20_000}, "collateral": {"USD": 5_000}, "loans": {}}
    (row,) = opened.what_if(account="ONE_STOCK", **changes).to_pyarrow().to_pylist()
    assert (row["es"], row["collateral"]) == pytest.approx((row["es_before"] / 2, 5_000))
    (intraday := tmp_path / "intraday.csv").write_text("account,symbol,quantity\nNEW,BIRCH,20000\n")
    assert opened.what_if(positions=str(intraday)).es.to_list() == pytest.approx([row["es"]])
    assert "ONE_STOCK" in opened.report(out=tmp_path / "margin.html").read_text(encoding="utf-8")
    with pytest.raises(tailhouse.InputError):
        tailhouse.open(tmp_path)


def test_its_commands_on_a_stored_run(run, book, tmp_path):
    def rows(*arguments):
        outcome = called(*arguments, "--format", "json")
        assert outcome.returncode == 0, outcome.stderr
        return json.loads(outcome.stdout)

    at = ("--warehouse", run.path.parents[2])
    assert [row["run_id"] for row in rows("runs", *at)] == [run.id]
    assert rows("sql", "select count(*) as n from margin", "--run", run.id, *at) == [{"n": 14}]
    (row,) = rows("what-if", "--account", "ONE_STOCK", "--trade", "BIRCH=-20000", "--run", run.id, *at)
    assert row["es"] == pytest.approx(row["es_before"] / 2)
    assert row.keys() >= {*run.margin.columns, "total_before"}
    for row in rows("explain", run.id, "latest", *at):
        assert row.keys() >= {"account", "change", "positions", "market", "settings", "largest_movers"}
    assert len(rows("read", "positions", book / "positions.csv", "--as-of", "2025-06-27", "--set", "seed=2")) == 202
    assert called("report", "--out", tmp_path / "page.html", "--run", run.id, *at).returncode == 0
    assert called("runs", "prune", "--keep", 1, *at).returncode == 0
    assert called("sql", "from absent", *at).returncode == 2


@pytest.mark.parametrize(
    "line",
    [
        "demo --set seed=2 --set scenarios=200 --warehouse w --format table",
        "init book",
        f"run book {READING} {BOOKS} --scheduler local --warehouse w",
        f"check book {READING} {BOOKS} --out quality",
        f"fetch book {BOOKS}",
        "what-if --account A --trade X=1 --trade Y=2 --collateral X=3 --collateral Y=4 --loan X=5 --loan Y=6",
        f"what-if {BOOKS}",
        f"backtest book {SPAN} {BOOKS} --set seed=2 --set scenarios=200 --constant quantities --scheduler local",
        f"backtest book {SPAN} --constant dollars --sized-on 2025-06-27 --every 5 --days --warehouse w --format json",
    ],
    ids=lambda line: line.split()[0],
)
def test_its_other_command_lines_are_understood_whole(line):
    """Other tests run these commands. A flag that could no longer be repeated would keep only its last value."""
    name, *words = line.split()
    understood = str(typer.main.get_command(app).commands[name].make_context(name, [*words]).params)
    assert [word for word in words if not word.startswith(("--", "2025-")) and word not in understood] == []
