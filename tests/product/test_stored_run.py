"""One real run on names that mean something to SQL, Jinja, HTML, a terminal or a spreadsheet, and what it keeps."""

import csv
import hashlib
import io
import json
import os
import shutil
import sys
from importlib import metadata

import duckdb
import pytest
from markupsafe import escape

import tailhouse as package
from support.command import called, tailhouse
from support.market import AS_OF, DAYS, Market
from support.reading import load
from tailhouse.cli.rows import Format, print_rows
from tailhouse.report import quality as quality_report
from tailhouse.store.connections import connect

NAMES = [
    "O'Brien\"; drop table margin; --",
    "{{ 7 * 7 }} {% if %} {margin} %s $1",
    "<script>alert(1)</script>",
    "[/bold] :smile: \x1b[31mred\x1b]0;title\x07",
    "=1+1",
    "+1",
    "-1",
    "@SUM(A1)",
    "Société  Générale \u202e",
    "C:\\new\\ 100% _ ? \\'",
    "two\nlines</script>",
    "口座 حساب счёт",
    "0",
]
ODD = NAMES[0] + NAMES[1] + NAMES[3] + "</script>=\\"
SYMBOL, UNKNOWN = "<B>{{X}}'{}", "<I>{{ Y }}\x1b[2J"
REASON = "<script>'{{ 1 + }}' \x1b[2J"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The outcome, the warehouse after it was moved and its input deleted, and the input files' bytes."""
    home = tmp_path_factory.mktemp("text")
    market = Market(home / "-é's {{ 1 + }} [x]", None)
    market.stock(SYMBOL)
    for name in NAMES:
        market.hold(name, SYMBOL, 10)
        market.add("accounts", account=name, member=name)
        market.add("add_ons", account=name, name=name, amount=1)
        market.add("limits", member=name, measure="delta", maximum=1)
        market.add("stress_scenarios", scenario=name, target=ODD, price_pct=-99)
    market.add("securities", symbol=SYMBOL, sector=ODD)
    market.add("events", date=AS_OF, symbol=SYMBOL, kind=NAMES[2], timing="after_close", move=0.05)
    market.hold("=LOST", UNKNOWN, 1)
    market.add("price_edits", date=DAYS[-50], symbol=SYMBOL, action="drop_return", reason=REASON)
    (market.write() / "positions").mkdir()
    (market.folder / "positions.csv").rename(market.folder / "positions" / "it's {{ é }} [b].csv")
    (market.folder / "tailhouse.toml").write_bytes(b"\xef\xbb\xbf# Nothing is set yet.\r\n")
    files = {path.relative_to(market.folder).as_posix(): path.read_bytes() for path in market.folder.rglob("*.*")}
    built, moved = home / "w's {{ 1 + }} [x]", home / "möved 'here' [y]"
    outcome = called("run", market.folder, "--warehouse", built, "--set", "scenarios=500")
    assert outcome.returncode == 3, outcome.stderr
    shutil.rmtree(market.folder)
    return outcome, built.rename(moved), files


def rows(warehouse, query):
    with duckdb.connect(warehouse / "tailhouse.duckdb", read_only=True) as connection:
        return connection.sql(query).fetchall()


def test_the_tables_hold_the_text_as_it_was_given(stored):
    margined = rows(stored[1], "select account, member, add_ons from margin where status = 'ok'")
    assert sorted(margined) == [(name, name, 1) for name in sorted(NAMES)]
    assert rows(stored[1], "select symbol, reason from quality.applied_edits") == [(SYMBOL, REASON)]


def test_the_terminal_shows_markup_and_obeys_none(stored):
    outcome = stored[0]
    assert not {"\x1b", "\x07", "\u202e"} & set(outcome.stdout + outcome.stderr)
    assert r"[/bold] :smile: \x1b[31mred" in outcome.stdout
    assert r"breach: delta of the member [/bold] :smile: \x1b[31mred" in outcome.stderr
    assert r"breach: delta of the member two\nlines</script> is" in outcome.stderr
    assert r"it's {{ é }} [b].csv, row 16: <I>{{ Y }}\x1b[2J" in outcome.stderr


def test_csv_starts_no_formula_and_is_utf8_whatever_the_locale(stored):
    query = "select account from margin_history where status = 'ok'"
    options = {"env": os.environ | {"PYTHONIOENCODING": "ascii"}, "encoding": "utf-8"}
    outcome = tailhouse("sql", query, "--warehouse", stored[1], "--format", "csv", **options)
    guarded = {"'=1+1", "'+1", "'-1", "'@SUM(A1)", *NAMES[:4], *NAMES[8:]}
    assert {row["account"] for row in csv.DictReader(io.StringIO(outcome.stdout))} == guarded


def test_a_carriage_return_starts_no_row_of_csv(capsys):
    print_rows(["name"], [["a\r=1+1"]], Format.CSV)
    assert capsys.readouterr().out == 'name\n"a\r=1+1"\n'


def test_csv_on_a_terminal_has_its_controls_spelled_out(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_rows(["name"], [["\x1b[2J"]], Format.CSV)
    assert capsys.readouterr().out == "name\n\\x1b[2J\n"


def test_both_reports_escape_the_text(stored, tmp_path):
    run = package.open(stored[1])
    margin = run.report(tmp_path / "report.html").read_text(encoding="utf-8")
    with connect(run.path) as connection:
        quality = quality_report.render(connection, connection.sql("from input_findings").to_arrow_table().to_pylist())
    assert all(escape(name) in margin for name in NAMES[:3])
    assert all(f'<td class="text">{escape(name)}<td>990' in margin for name in sorted(NAMES)[:5])
    assert f"Member {escape(NAMES[2])} <small>delta" in margin
    assert "<small>Margins may be too low</small>" in margin
    assert escape(REASON.replace("\x1b", r"\x1b")) in quality
    assert [raw for raw in ("<script", "<B>", "<I>", "\x1b", "\u202e") if raw in margin + quality] == []


def asked(stored, *arguments):
    outcome = called(*arguments, "--warehouse", stored[1], "--format", "json")
    assert outcome.returncode == 0, outcome.stderr
    return json.loads(outcome.stdout)


def test_questions_work_without_the_input_in_a_moved_warehouse(stored):
    for name in (NAMES[0], NAMES[1]):
        (row,) = asked(stored, "what-if", "--account", name, "--trade", f"{SYMBOL}=10")
        assert (row["account"], row["es"]) == (name, pytest.approx(2 * row["es_before"]))
    # Reduce numbers its copies of an account, from 0.
    (row,) = asked(stored, "reduce", "--account", "0")
    assert (row["symbol"], row["total"]) == (SYMBOL, 1)
    (row,) = asked(stored, "stress", "--account", NAMES[0], "--shock", f"{ODD}=-20")
    assert (row["scenario"], row["pnl"]) == (f"{ODD}=-20%", pytest.approx(-200))
    assert {row["account"] for row in asked(stored, "explain", "latest", "latest")} == {*NAMES, "=LOST"}


def test_a_byte_that_is_no_letter_is_an_unknown_name(stored):
    outcome = called("stress", "--shock", "\udcff=-5", "--warehouse", stored[1])
    assert (outcome.returncode, "the target ? is unknown" in outcome.stderr) == (2, True)


def test_python_finds_each_account_by_its_name(stored):
    run = package.open(stored[1])
    for name in NAMES:
        assert set(run.stress(name).scenario.to_list()) >= set(NAMES), name
    assert set(run.position_pnl(NAMES).account.to_list()) == set(NAMES)
    groups = run.shortfall(ODD, labels={"member": NAMES, ODD: NAMES}).to_pyarrow()
    assert set(groups[ODD].to_pylist()) == {*NAMES, None}


def test_a_run_records_its_release_and_the_digest_of_every_file(stored):
    _, warehouse, files = stored
    expected = [(name, hashlib.sha256(content).hexdigest(), len(content)) for name, content in sorted(files.items())]
    assert rows(warehouse, "select source_file, sha256, size_bytes from input.files order by 1") == expected
    assert rows(warehouse, "select message from data_quality where subject = 'tailhouse.toml'") == []
    assert rows(warehouse, "select format_version, tailhouse_version from input.made_by") == [
        (3, metadata.version("tailhouse"))
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a file's name is always text")
def test_a_file_whose_name_is_not_text_is_read(tmp_path):
    name = os.fsdecode(b"caf\xe9")
    prices = "date,symbol,close\n2024-03-12,A,1\n"
    files = {f"positions/{name}.csv": "symbol,quantity\nA,1\n", "prices.csv": prices, f"{name}.csv": "x,y\n"}
    connection = load(tmp_path, files)
    assert connection.sql("select account, source_file from input.positions").fetchall() == [
        ("caf?", "positions/caf?.csv")
    ]
