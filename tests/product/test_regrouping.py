"""Shortfall and contributions of groups, against NumPy on the run's scenarios."""

import re
import tarfile
from pathlib import Path

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tailhouse
from support.market import Market
from tailhouse.ingest.provenance import FORMAT_VERSION

TESTS = Path(__file__).parents[1]
# Ibis's own calls of DuckDB and pandas.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:ibis")


@pytest.fixture(scope="module", params=["demo", *range(1, FORMAT_VERSION + 1)])
def any_run(request, tmp_path_factory):
    if request.param == "demo":
        return tailhouse.open(request.getfixturevalue("demo")[1])
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(TESTS / f"stored/format_{request.param}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return tailhouse.open(folder / "warehouse")


@pytest.fixture(scope="module")
def run(demo):
    return tailhouse.open(demo[1])


@pytest.fixture(scope="module")
def spoiled(tmp_path_factory, replay):
    """BROKEN holds something that has no price. CASH has no member, and the same profit in every scenario."""
    folder = tmp_path_factory.mktemp("spoiled")
    market = Market(folder / "market", replay)
    for symbol in ("SPY", "AAA", "BBB"):
        market.stock(symbol)
    held = [("LONG", "AAA", 100), ("SHORT", "BBB", -50), ("SOUND", "AAA", 10), ("BROKEN", "BBB", 5), ("CASH", "USD", 1)]
    for holding in (*held, ("BROKEN", "NOPE", 1)):
        market.hold(*holding)
    for account, member in {"LONG": "M", "SHORT": "M", "SOUND": "N", "BROKEN": "N"}.items():
        market.add("accounts", account=account, member=member)
    models = ("margin", "scenario_pnl", "position_values", "es_contributions")
    return tailhouse.Run(market.run(scenarios=1000).save(folder / "run", models))


def rows(table):
    return table.to_pyarrow().to_pylist()


def keyed(table, key, value):
    return {row[key]: row[value] for row in rows(table)}


def profits(run):
    """Scenarios by accounts."""
    return run.scenario_pnl.execute().pivot(index="scenario", columns="account", values="pnl")


def tail(pnl, accounts, size):
    """The rows in which those accounts together lose most."""
    return pnl[accounts].iloc[np.argsort(pnl[accounts].sum(axis=1).to_numpy(), kind="stable")[:size]]


def measures(pnl, accounts, size):
    losses = -tail(pnl, accounts, size).sum(axis=1)
    return pytest.approx((losses.min(), losses.mean()), rel=1e-12)


def members(run):
    return run.margin.execute().groupby("member").account.agg(list).to_dict()


def test_an_account_on_its_own_has_the_figures_of_the_result_tables(any_run):
    es = keyed(any_run.margin, "account", "es")
    for name in ("var", "es"):
        stored = keyed(any_run.margin, "account", name)
        assert keyed(any_run.shortfall(), "account", name) == pytest.approx(stored, rel=1e-12)
    assert keyed(any_run.account_contributions("account"), "account", "contribution") == pytest.approx(es, rel=1e-12)
    assert keyed(any_run.contributions("account"), "account", "contribution") == pytest.approx(es, rel=1e-9)
    position = ["account", "symbol", "role"]
    stored = any_run.es_contributions.select(*position, "contribution").order_by(position)
    assert rows(any_run.contributions(position).drop("incomplete")) == rows(stored)


def test_a_group_is_one_portfolio_whose_accounts_share_its_tail(any_run):
    pnl, groups = profits(any_run), members(any_run)
    size = len(pnl) // 10
    found = rows(any_run.shortfall("member", confidence=0.9))
    assert [(row["member"], row["accounts"], row["incomplete"]) for row in found] == [("ASH", 7, 0), ("BEECH", 7, 0)]
    parts = any_run.account_contributions("member", confidence=0.9)
    for row in found:
        accounts = groups[row["member"]]
        assert (row["var"], row["es"]) == measures(pnl, accounts, size)
        theirs = keyed(parts.filter(parts.member == row["member"]), "account", "contribution")
        assert theirs == pytest.approx((-tail(pnl, accounts, size).mean()).to_dict(), rel=1e-12)
    (everyone,) = rows(any_run.shortfall([], confidence=0.9))
    assert (everyone["var"], everyone["es"]) == measures(pnl, list(pnl), size)


@pytest.mark.parametrize(("level", "size"), [(0.9, 1000), (0.975, 250), (0.99985, 1), (0.99999, 1)])
def test_the_tail_is_rounded_down_to_at_least_one_scenario_as_in_the_macros(run, level, size):
    (row,) = rows(run.shortfall(confidence=level).filter(ibis._.account == "COLLAR"))
    assert (row["var"], row["es"]) == measures(profits(run), ["COLLAR"], size)
    in_sql = run.sql(f"select shortfall(pnl_of(['COLLAR']), {level}) as es").es.to_list()
    assert in_sql == pytest.approx([row["es"]], rel=1e-12)


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pa.table, ibis.memtable])
@pytest.mark.parametrize("name", ["member", "group", "pnl", 'it\'s "mine"'])
def test_labels_may_overlap_repeat_and_have_any_name(run, kind, name):
    labels = {"account": ["COLLAR", "COLLAR", "COLLAR", "EXOTICS", "ABSENT"], name: ["a", "a", "b", "b", "c"]}
    pnl = profits(run)
    groups = {"a": ["COLLAR"], "b": ["COLLAR", "EXOTICS"], None: sorted(set(pnl) - {"COLLAR", "EXOTICS"})}
    found = {row[name]: row for row in rows(run.shortfall(name, labels=kind(labels)))}
    assert list(found) == list(groups)
    for label, accounts in groups.items():
        assert found[label]["accounts"] == len(accounts)
        assert (found[label]["var"], found[label]["es"]) == measures(pnl, accounts, 100)


def test_labels_may_describe_members_or_positions_or_come_from_the_run_itself(run):
    by_member = keyed(run.shortfall("member"), "member", "es")
    by_city = run.shortfall("city", labels={"member": ["ASH", "BEECH"], "city": ["Oslo", "Lima"]})
    assert keyed(by_city, "city", "es") == pytest.approx({"Oslo": by_member["ASH"], "Lima": by_member["BEECH"]})
    computed = run.shortfall("is_ash", labels=run.margin.mutate(is_ash=ibis._.member == "ASH"))
    assert keyed(computed, "is_ash", "es") == pytest.approx({True: by_member["ASH"], False: by_member["BEECH"]})
    one = {"account": ["ONE_STOCK"] * 2, "symbol": ["BIRCH"] * 2, "book": [7, 7]}
    es = keyed(run.margin, "account", "es")
    expected = {7: es["ONE_STOCK"], None: sum(es.values()) - es["ONE_STOCK"]}
    assert keyed(run.contributions("book", labels=one), "book", "contribution") == pytest.approx(expected)


def test_a_group_with_an_incomplete_account_has_no_figure(spoiled):
    pnl, groups = profits(spoiled), {row["member"]: row for row in rows(spoiled.shortfall("member"))}
    assert groups["N"] == {"member": "N", "accounts": 2, "incomplete": 1, "var": None, "es": None}
    assert (groups["M"]["var"], groups["M"]["es"]) == measures(pnl, ["LONG", "SHORT"], 10)
    assert groups[None]["es"] == 0
    assert rows(spoiled.shortfall([])) == [{"accounts": 5, "incomplete": 1, "var": None, "es": None}]
    twice = spoiled.shortfall("desk", labels={"account": ["BROKEN", "BROKEN"], "desk": ["x", "x"]})
    assert keyed(twice, "desk", "incomplete") == {"x": 1, None: 0}

    parts = keyed(spoiled.account_contributions(), "account", "contribution")
    assert (parts.pop("SOUND"), parts.pop("BROKEN")) == (None, None)
    expected = (-tail(pnl, ["LONG", "SHORT"], 10).mean()).to_dict() | {"CASH": 0}
    assert parts == pytest.approx(expected, rel=1e-12)

    es = keyed(spoiled.margin, "account", "es")
    expected = {"AAA": es["LONG"] + es["SOUND"], "BBB": None, "NOPE": None, "USD": 0}
    assert keyed(spoiled.contributions("symbol"), "symbol", "contribution") == pytest.approx(expected)
    assert rows(spoiled.contributions([])) == [{"incomplete": 1, "contribution": None}]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"confidence": 99}, "Give a fraction"),
        ({"confidence": float("nan")}, "Give a fraction"),
        ({"by": "sector"}, "no column sector"),
        ({"by": "es"}, "its own column es"),
        ({"by": "sector", "labels": {"underlying": ["BIRCH"], "sector": ["banks"]}}, "account, member, tier"),
    ],
)
def test_a_mistake_is_named(run, arguments, message):
    with pytest.raises(ValueError, match=message):
        run.shortfall(**arguments)


def test_the_examples_of_the_manual_answer_their_questions(demo, run):
    page, names, answers = (TESTS.parent / "docs/python.md").read_text(), {}, []
    for example in re.findall(r"```python\n(.+?)```", page.partition("## Measure groups")[2], flags=re.DOTALL):
        *steps, last = example.replace('"warehouse"', repr(str(demo[1]))).splitlines()
        exec("\n".join(steps), names)
        answers.append(eval(last, names))
    by_member, by_desk, largest, by_sector = answers
    pnl, groups = profits(run), members(run)

    assert list(zip(by_member["var"], by_member.es, strict=True)) == [measures(pnl, g, 250) for g in groups.values()]
    assert tuple(by_desk.set_index("desk").loc["options", ["var", "es"]]) == measures(
        pnl, ["PUT_WRITER", "COLLAR"], 100
    )
    parts = pd.concat(-tail(pnl, accounts, 100).mean() for accounts in groups.values())
    assert list(largest.account) == list(parts.nlargest(3).index)
    stored = run.es_contributions.execute()
    banks = stored[stored.underlying.isin(["ALDER", "BIRCH"])].groupby("account").contribution.sum()
    found = by_sector[by_sector.sector == "banks"].set_index("account").contribution
    assert found.to_dict() == pytest.approx(banks.to_dict(), rel=1e-12)
