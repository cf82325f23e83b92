"""`tailhouse stress` and `Run.stress`, against the scenarios of a whole run."""

import json
import math
import re
import shlex
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

import tailhouse as package
from support.command import tailhouse
from tailhouse.cli.app import app

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAGE = (Path(__file__).parents[2] / "docs/shocks.md").read_text(encoding="utf-8")
FIGURES = ("pnl", "beyond_margin", "beyond_assets")
# Scenarios that the demo's run has, and how to ask for them again.
AGAIN = {
    "Market -20%": {"shocks": {"SPX": "-20%"}},
    "February 2025 again": {"start": "2025-02-21", "end": date(2025, 2, 28)},
}


@pytest.fixture(scope="module")
def run(demo):
    return package.open(demo[1])


def figures(table):
    rows = table.to_pyarrow().to_pylist()
    return {(row["account"], name): math.nan if row[name] is None else row[name] for row in rows for name in FIGURES}


def stored(run, scenario, account=None):
    rows = run.stress(account)
    return pytest.approx(figures(rows.filter(rows.scenario == scenario)), rel=1e-9, abs=1e-6, nan_ok=True)


def screen(warehouse, *arguments):
    """In this process, which has imported the pricers already."""
    outcome = CliRunner().invoke(app, ["stress", *arguments, "--warehouse", str(warehouse)], catch_exceptions=False)
    return outcome, [re.split(r"\s{2,}", line.strip()) for line in outcome.stdout.splitlines()]


@pytest.mark.parametrize("scenario", AGAIN)
def test_a_scenario_gives_what_it_gave_in_a_whole_run(run, scenario):
    answer = run.stress(**AGAIN[scenario])
    assert answer.schema() == run.stress_results.schema()
    assert figures(answer) == stored(run, scenario)


def test_one_account_is_answered_alike_between_what_ifs(run):
    halved = run.margin.filter(run.margin.account == "ONE_STOCK").es.to_list()[0] / 2
    for account in ("MARKET_MAKER", "EXOTICS"):
        assert run.what_if("ONE_STOCK", {"BIRCH": -20_000}).es.to_list() == pytest.approx([halved], rel=1e-9)
        assert figures(run.stress(account, **AGAIN["Market -20%"])) == stored(run, "Market -20%", account)
    assert run.stress("ONE_STOCK", {"SPX": 10, "Banks": -30}).pnl.to_list() == pytest.approx([40_000 * 62 * -0.3])


def test_vol_is_a_row_for_all_and_an_incomplete_account_has_no_figures(market, tmp_path):
    market.stock("AAA")
    market.chain("AAA", 30, range(80, 125, 5))
    for row in [("O'Neil", "AAA240411P00095000", -3), ("CASH", "USD", 5), ("LOST", "ZZZ", 1)]:
        market.hold(*row)
    market.add("stress_scenarios", scenario="mine", target="AAA", price_pct=-0.5)
    market.add("stress_scenarios", scenario="mine", target="ALL", vol_pct=40)
    built = market.run(scenarios=200, stress_tests=False, meant_as_written=["stress_scenarios"])
    for model in ("stress_results", "stress_cover", "reverse_stress", "stress_positions", "stress_moves"):
        built.build(model)
    (warehouse := tmp_path / "warehouse" / "runs").mkdir(parents=True)
    run = package.Run(built.save(warehouse / "one"))
    assert figures(run.stress(shocks={"AAA": -0.5}, vol=40)) == stored(run, "mine")
    assert run.stress("LOST", vol=40).to_pyarrow()["pnl"].to_pylist() == [None]
    assert run.stress("CASH", vol=40).pnl.to_list() == [0]

    for arguments in ([], ["--vol", "40"], ["--account", "LOST"], ["--account", "LOST", "--vol", "40"]):
        outcome, _ = screen(warehouse.parent, *arguments)
        assert outcome.exit_code == 3
        assert re.match("error: LOST has no figures. .*ZZZ", outcome.stderr)
        assert ("leaves out the members of 1 account without" in outcome.stdout) == ("LOST" not in arguments)
    assert screen(warehouse.parent, "--account", "O'Neil")[0].exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"account": "COLAR"}, "no account COLAR. The nearest is COLLAR"),
        ({"account": "COLAR", "vol": 5}, "no account COLAR. The nearest is COLLAR"),
        ({"shocks": {"SPZ": -20}}, "^SPZ=-20%: the target SPZ is unknown"),
        ({"shocks": {" ": -20}}, "has no target"),
        ({"shocks": {"SPX": -20, "spx": -10}}, "two values"),
        ({"shocks": {"SPX": -101}}, "must be a number from -100 to 10000"),
        ({"shocks": {"SPX": float("nan")}}, "must be a number"),
        ({"shocks": {"SPX": "down"}}, "must be a number"),
        ({"shocks": {"SPX": -0.2}}, "looks like a fraction.*write -0.2%"),
        ({"shocks": {"SPX": -20}, "vol": 0.5}, "vol_pct of 0.5 for ALL looks like a fraction"),
        ({"start": "2025-02-21"}, "Give both dates"),
        ({"start": "2025-02-28", "end": "2025-02-21"}, "the earlier first"),
        ({"start": "2/21/25", "end": "2025-02-28"}, "2/21/25 is not a date"),
        ({"start": "2025-06-02", "end": "2025-06-30"}, "after the run's as-of date"),
        ({"start": "2008-10-01", "end": "2008-10-10"}, "those days cannot be replayed"),
    ],
)
def test_a_mistake_is_named(run, arguments, message):
    with pytest.raises(package.InputError, match=message):
        run.stress(**arguments)


def test_the_stored_screens_put_the_worst_first(demo, run):
    rows = sorted(run.stress_results.to_pyarrow().to_pylist(), key=lambda row: row["pnl"])
    worst = {row["account"]: [row["scenario"], f"{round(row['pnl']):,}"] for row in reversed(rows)}
    *lines, _, first, second = screen(demo[1])[1][2:]
    assert {line[0]: line[1:3] for line in lines} == worst
    for (line,), cover in zip((first, second), run.stress_cover.to_pyarrow().to_pylist(), strict=True):
        assert line.startswith(f"Cover {cover['cover']}: {cover['loss']:,.0f} beyond margin, from {cover['members']}")

    *lines, _, _, _, fall, rise = screen(demo[1], "--account", "PUT_WRITER")[1][2:]
    assert [line[0] for line in lines] == [row["scenario"] for row in rows if row["account"] == "PUT_WRITER"]
    (found,) = run.sql("from reverse_stress where account = 'PUT_WRITER' and direction = 'fall'").margin_pct.to_list()
    assert (fall[1], rise[1]) == (f"{found:.1f}%", "never")


def test_the_example_of_the_manual_prints_what_it_shows(demo):
    shown = re.findall(r"(?s)```text\n(.+?)```", PAGE)[1]
    printed = [screen(demo[1], *shlex.split(line))[0] for line in re.findall(r"(?m)^tailhouse stress(.*)", PAGE)]
    assert [outcome.exit_code for outcome in printed] == [0] * 5
    # The figures depend on the fitted models, which may change.
    assert re.sub(r"[-+\d,.\s─]+", " ", printed[2].stdout) == re.sub(r"[-+\d,.\s─]+", " ", shown)


def test_the_command_gives_every_column_as_json_and_status_2_for_a_mistake(demo, run):
    options = ("--warehouse", demo[1], "--account", "ONE_STOCK")
    outcome = tailhouse("stress", *options, "--shock", "BIRCH=-0.5%", "--format", "json")
    (row,) = json.loads(outcome.stdout)
    assert tuple(row) == run.stress_results.columns
    assert (row["scenario"], row["pnl"]) == ("BIRCH=-0.5%", pytest.approx(40_000 * 62 * -0.005))
    outcome = tailhouse("stress", *options, "--shock", "BIRCH")
    assert (outcome.returncode, outcome.stderr) == (2, "error: BIRCH: write it as TARGET=PCT, such as SPX=-20.\n")
