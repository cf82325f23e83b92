"""Limits: each measure against the figures that it is made of, and the limits that must not pass."""

import duckdb
import pyarrow as pa
import pytest

from support.market import DAYS, Market, osi
from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.tables.earlier import store_earlier
from tailhouse.ingest.tables.folder import load_folder

(MEASURES,) = [column.choices for column in TABLES["limits"].columns if column.name == "measure"]
MEMBERS = {"LONG": "M", "1234": "M", "BROKEN": "N", "CASH": "N", "AWAY": "O", "NEW": "O"}
CALL = osi("BBB", 30, "C", 50)


def fill(market):
    market.stock("AAA")
    market.stock("BBB", price=50)
    for row in [("LONG", "AAA", 100), ("LONG", CALL, 2), ("1234", "AAA", -40), ("BROKEN", "UNKNOWN", 1)]:
        market.hold(*row)
    market.hold("CASH", "USD", 1000)
    market.hold("NEW", "BBB", 10)
    for account, member in MEMBERS.items():
        market.add("accounts", account=account, member=member)


def days_before():
    """CASH was incomplete on the day before, and NEW was absent."""
    totals = [(3, "LONG", 1.0), (3, "NEW", 1.0), (2, "LONG", 200.0), (2, "1234", 50.0), (2, "CASH", None)]
    charges = ("base", "error_compensation", "stress", "risk_reversal", "liquidation_cost", "add_ons", "excess")
    rows = [{"run_id": "r", "as_of": DAYS[-age], "account": name, "total": total} for age, name, total in totals]
    return pa.Table.from_pylist([row | dict.fromkeys(charges, 0.0) for row in rows])


@pytest.fixture(scope="module")
def checked(tmp_path_factory, replay):
    market = Market(tmp_path_factory.mktemp("limits") / "market", replay)
    fill(market)
    for measure in MEASURES:
        for subject in (*({"account": name} for name in MEMBERS), *({"member": name} for name in "MNO")):
            market.add("limits", **subject, measure=measure, maximum=1e12)
    for bounds in [(None, 1000), (1000, None), (None, 999.99), (1000.01, 2000), (-500, 4000)]:
        market.add("limits", account="CASH", measure="NAV", minimum=bounds[0], maximum=bounds[1])
    for scenario, move in {"fall": -10, "rise": 30}.items():
        market.add("stress_scenarios", scenario=scenario, target="AAA", price_pct=move)
        market.add("stress_scenarios", scenario=scenario, target="BBB", price_pct=0, vol_pct=0)
    run = market.run(scenarios=1000, stress_tests=False)
    store_earlier(run.connection, days_before())
    return run


def usage(run):
    return {(row["account"] or row["member"], row["measure"]): row for row in run.rows("limit_usage", "maximum = 1e12")}


def test_each_measure_is_the_accounts_own_and_a_members_is_the_sum_without_offsets(checked):
    value = {key: row["value"] for key, row in usage(checked).items()}
    margin, call = checked.by("margin", "account"), checked.by("position_values", "symbol")[CALL]
    amounts = {name for name, cell in margin["LONG"].items() if isinstance(cell, float)}
    assert amounts < set(MEASURES)
    for name in amounts:
        assert value["LONG", name] == margin["LONG"][name]
        assert value["M", name] == pytest.approx(margin["LONG"][name] + margin["1234"][name])
    expected = {
        ("LONG", "delta"): 10_000 + 50 * call["delta"],
        ("M", "delta"): 6_000 + 50 * call["delta"],
        ("LONG", "gamma"): call["gamma"] * 50 * 0.5,
        ("M", "vega"): call["vega"],
        ("M", "theta"): call["theta"],
        ("M", "dv01"): 0,
        ("CASH", "delta"): 0,
        ("LONG", "worst_stress_loss"): 1_000,
        ("1234", "worst_stress_loss"): 1_200,
        ("M", "worst_stress_loss"): 1_200,
        ("LONG", "margin_call"): 0,
        ("M", "margin_call"): 4_000 + margin["1234"]["total"],
        ("LONG", "total_change"): margin["LONG"]["total"] - 200,
        ("M", "total_change"): margin["LONG"]["total"] + margin["1234"]["total"] - 250,
        ("NEW", "total_change"): margin["NEW"]["total"],
    }
    assert {key: value[key] for key in expected} == pytest.approx(expected, abs=1e-6)


def test_a_bound_that_is_reached_is_met_and_a_cent_beyond_it_is_a_breach(checked):
    rows = checked.rows("limit_usage", "maximum is distinct from 1e12 order by place")
    assert [row["status"] for row in rows] == ["ok", "ok", "breached", "breached", "ok"]
    assert [row["headroom"] for row in rows] == pytest.approx([0, 0, -0.01, -0.01, 1500])
    assert [row["used"] for row in rows] == pytest.approx([1, None, 1000 / 999.99, 0.5, 0.25])
    assert len(checked.rows("limit_breaches", "status = 'breached'")) == 2


def test_what_is_incomplete_or_absent_fails_all_its_limits_and_its_members(checked):
    failed = {key: row["reason"] for key, row in usage(checked).items() if row["status"] != "ok"}
    everything = {(name, measure) for name in ("BROKEN", "N", "AWAY", "O") for measure in MEASURES}
    assert set(failed) == everything | {("CASH", "total_change")}
    assert failed["N", "nav"] == "BROKEN is incomplete."
    assert failed["O", "worst_stress_loss"].startswith("AWAY has no positions in this run.")
    assert failed["CASH", "total_change"] == f"CASH was incomplete on {DAYS[-2]}."
    assert len(checked.rows("limit_breaches", "status = 'unchecked' and value is null")) == len(failed)


def test_a_measure_that_the_run_lacks_does_not_pass(market):
    fill(market)
    for measure in ("total_change", "worst_stress_loss"):
        market.add("limits", account="LONG", measure=measure, maximum=1e12)
    first, second = market.run(scenarios=1000, stress_tests=False).rows("limit_breaches")
    assert ("no run of an earlier day" in first["reason"], "no stress scenarios" in second["reason"]) == (True, True)


def read(folder, files, positions=()):
    base = {
        "positions.csv": "account,symbol,quantity\nA,USD,1\n7,USD,1",
        "prices.csv": "date,symbol,close\n2024-03-12,AAA,1",
        "accounts.csv": "account,member\nA,M\nAWAY,",
    }
    for name, text in (base | files).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text + "\n")
    connection = duckdb.connect()
    load_folder(connection, folder, "r", {}, [folder / name for name in positions])
    return connection


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("a,,total,,1", "the account a is in neither positions nor accounts"),
        (",X,total,,1", "no row of accounts has the member X"),
        ("A,M,total,,1", "Fill exactly one"),
        (",,total,,1", "Fill exactly one"),
        ("A,,status,,1", 'measure is "status", which is not one of total, excess'),
        ("A,,total,,", "has no bound"),
        ("A,,total,2,1", "the minimum is above the maximum"),
        ("A,,total_change,,10%", 'maximum is "10%", which is not a number'),
        ("A,,worst_stress_loss,-5,", "never below zero"),
    ],
)
def test_a_limit_on_nothing_real_is_refused(tmp_path, row, said):
    with pytest.raises(InputError, match=f"^limits.csv, row 3: .*{said}"):
        read(tmp_path, {"limits.csv": f"account,member,measure,min,max\nAWAY,,total,,1\n{row}"})


def test_other_positions_may_lack_an_account_and_a_numbered_accounts_limit_is_no_total(tmp_path):
    files = {"limits.csv": "account,measure,max,mimimum\n7,total,5,\nB,es,6,"}
    connection = read(tmp_path, files, positions=["positions.csv"])
    assert connection.sql("select account, maximum from input.limits").fetchall() == [("7", 5), ("B", 6)]
    warnings = connection.sql("select message from input.notes where severity = 'warning'").fetchall()
    assert warnings == [
        ("limits.csv: not read: mimimum. If one of them gives member or minimum, rename it. Otherwise remove it.",)
    ]


def test_files_that_only_share_the_tables_name_are_left_unread_with_a_warning(tmp_path):
    files = {
        "limits.csv": "account,measure,limit\nA,notional,5",
        "limits.txt": "Ask the desk before changing these.",
        "limits/empty.csv": "",
        "limits/old.csv": "desk,max\nrates,5",
    }
    connection = read(tmp_path, files)
    assert connection.sql("from input.limits").fetchall() == []
    notes = connection.sql("select subject, check_name from input.notes where severity = 'warning'").fetchall()
    assert sorted(notes) == [(name, "ignored_limits") for name in files]


def test_no_limit_is_met_on_a_day_whose_prices_never_came(market):
    market.forget(market.stock("AAA")[-1:])
    market.hold("A", "AAA", 1)
    market.add("limits", account="A", measure="total", maximum=1e12)
    (row,) = market.run(scenarios=1000, stress_tests=False).rows("limit_breaches")
    assert (row["status"], row["reason"].partition(".")[0]) == ("unchecked", "Nothing has a price for the day")
