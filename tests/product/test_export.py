"""Exports, read back by calamine, by Python's own csv and as plain XML, none of which wrote them."""

import csv
import errno
import json
import subprocess
import sys
import tarfile
import zipfile
from datetime import date, datetime
from pathlib import Path

import duckdb
import openpyxl
import pytest
from pyarrow import parquet
from python_calamine import CalamineWorkbook

from support.command import called
from tailhouse.ingest.provenance import FORMAT_VERSION

RISKY = ["=1+1", "@x", "+1", "-A", " =1", "\tx", "007", "1E5", "1.50", "3/4", "MAR1", "true", "123456789012", "'a"]
PLAIN = ["12345", "912828YK0", "#N/A", "a\x1b[0m\x01", "a\r\nb", '"a",b', "_x0041_", " Żółć 🙂 ", "MARKET_MAKER"]


@pytest.fixture
def warehouse(tmp_path):
    (folder := tmp_path / "warehouse/runs/one").mkdir(parents=True)
    with duckdb.connect(folder / "tailhouse.duckdb") as connection:
        connection.execute("""
            create schema input; create schema staging; create schema desk;
            create table input.made_by as select 3 as format_version, '0' as tailhouse_version;
            create table staging.stg_positions as select 1 as quantity;
            create table scenario_pnl as from range(7);
            create view desk.margin as select 2 as "=two";
            create table desk."history/of a name that is too long for a sheet" as select 3 as three;
            create table odd as select
                [1.5, null] as list, {'a': '=1'} as struct, 'inf'::double as endless, 10::hugeint ** 0 as one,
                1234567890123456789 as long, date '1800-01-01' as early, timestamp '2024-01-31 09:30' as time,
                true as truth, null::date as nothing, interval 2 day as wait, repeat('🙂', 20000) as essay;
            create table empty (a varchar, b double);
        """)
        connection.execute(
            "create table margin as select unnest(?) as account, date '2024-01-31' as as_of, "
            "-1234567.891::double as excess, 0.25::double as haircut",
            [RISKY + PLAIN],
        )
    return tmp_path / "warehouse"


def export(warehouse, out, *options):
    return called("export", "--warehouse", warehouse, "--out", out, *options)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_workbook_keeps_text_dates_and_numbers_and_says_what_did_not_fit(warehouse, tmp_path):
    done = export(warehouse, out := tmp_path / "new/folder/book.xlsx")
    found = sheets(out)
    assert list(found) == ["contents", "margin", "empty", "odd", "desk.margin", "history_of a name that is too l"]
    assert found["margin"][1:] == [[name, date(2024, 1, 31), -1234567.891, 0.25] for name in RISKY + PLAIN]
    assert (found["empty"], found["desk.margin"]) == ([["a", "b"]], [["=two"], [2]])
    *odd, essay = found["odd"][1]
    texts = ["[1.5,null]", '{"a":"=1"}', "inf", 1, "1234567890123456789", "1800-01-01"]
    assert odd == [*texts, datetime(2024, 1, 31, 9, 30), True, "", "2 days"]
    assert essay.endswith("🙂 [cut here: the whole has a length of 20,000]")
    assert 32_000 < len(essay.encode("utf-16-le")) / 2 <= 32_767
    notes = {row[0]: row[3] for row in found["contents"][1:] if row[3]}
    assert (list(notes), "left out for its 7 rows" in notes["scenario_pnl"]) == (["odd", "scenario_pnl"], True)
    assert all(f"warning: {name}: {note}" in done.stderr for name, note in notes.items())
    with zipfile.ZipFile(out) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    sheet = openpyxl.load_workbook(out)["margin"]
    assert [cell.number_format for cell in sheet[2]] == ["@", "yyyy-mm-dd", "#,##0.00", "0.00%"]
    assert (sheet.freeze_panes, sheet.column_dimensions["C"].width > len("-1,234,567.89")) == ("A2", True)


def test_a_long_table_is_left_out_unless_named_and_then_fills_several_sheets(warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr("tailhouse.export.workbook.SHEET_ROWS", 3)
    assert "margin: It is left out for its 23 rows" in export(warehouse, tmp_path / "all.xlsx").stderr
    done = export(warehouse, tmp_path / "two.xlsx", "--table", "scenario_pnl", "--table", "STG_POSITIONS")
    assert "goes on in the next" in done.stderr
    assert list(sheets(tmp_path / "two.xlsx").items())[1:] == [
        ("scenario_pnl", [["range"], [0], [1], [2]]),
        ("scenario_pnl (2)", [["range"], [3], [4], [5]]),
        ("scenario_pnl (3)", [["range"], [6]]),
        ("stg_positions", [["quantity"], [1]]),
    ]


def test_csv_marks_the_text_that_a_spreadsheet_would_alter(warehouse, tmp_path):
    export(warehouse, tmp_path / "out", "--format", "csv")

    def rows(name):
        with (tmp_path / f"out/{name}.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.reader(file))

    marked = [f"'{name}" for name in RISKY] + PLAIN
    assert rows("margin")[1:] == [[name, "2024-01-31", "-1234567.891", "0.25"] for name in marked]
    assert (rows("desk.margin"), rows("empty"), len(rows("scenario_pnl"))) == ([["'=two"], ["2"]], [["a", "b"]], 8)
    assert (json.loads(rows("odd")[1][0]), rows("odd")[1][-1]) == ([1.5, None], "🙂" * 20000)
    assert b'\n"12345",2024' in (tmp_path / "out/margin.csv").read_bytes()
    assert len(list((tmp_path / "out").glob("*.csv"))) == 6


def test_parquet_changes_only_a_type_that_it_lacks(warehouse, tmp_path):
    export(warehouse, tmp_path / "out", "--format", "parquet")
    export(warehouse, tmp_path / "one.parquet", "--table", "main.margin")
    assert parquet.read_table(tmp_path / "one.parquet")["account"].to_pylist() == RISKY + PLAIN
    (odd,) = parquet.read_table(tmp_path / "out/odd.parquet").to_pylist()
    assert (odd["list"], odd["struct"], odd["long"]) == ([1.5, None], {"a": "=1"}, 1234567890123456789)
    assert odd["wait"] == "2 days"


@pytest.mark.parametrize(
    ("out", "options", "words"),
    [
        ("kept.xlsx", [], "--overwrite"),
        (".", ["--format", "csv"], "odd.csv is there already"),
        ("kept.xlsx/inside.xlsx", [], "Cannot write"),
        ("new.csv", [], "can hold one table"),
        ("new.xlsx", ["--format", "csv"], "does not fit"),
        ("new", [], "give --format"),
        ("new.xlsx", ["--table", "margins"], "The nearest is margin."),
    ],
)
def test_a_refusal_changes_nothing(warehouse, tmp_path, out, options, words):
    (folder := tmp_path / "out").mkdir()
    for name in ("kept.xlsx", "odd.csv"):
        (folder / name).write_text("mine")
    refused = export(warehouse, folder / out, *options)
    assert (refused.returncode, words in refused.stderr) == (2, True), refused.stderr
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"kept.xlsx": "mine", "odd.csv": "mine"}


def test_a_file_that_appears_during_the_export_is_not_overwritten(warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr("tailhouse.store.disk.flush", lambda *_: (tmp_path / "one.csv").write_text("theirs"))
    assert "is there already" in export(warehouse, tmp_path / "one.csv", "--table", "empty").stderr
    assert (tmp_path / "one.csv").read_text() == "theirs"


def test_a_failure_on_the_way_leaves_the_old_files(warehouse, tmp_path, monkeypatch):
    (folder := tmp_path / "out").mkdir()
    for name in ("margin.csv", "notes.txt"):
        (folder / name).write_text("mine")

    def fill_the_disk(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("tailhouse.store.disk.flush", fill_the_disk)
        for out in (folder, folder / "new"):
            assert "No space left" in export(warehouse, out, "--format", "csv", "--overwrite").stderr
    assert {file.name: file.read_text() for file in folder.iterdir()} == {"margin.csv": "mine", "notes.txt": "mine"}
    assert export(warehouse, folder, "--format", "csv", "--overwrite").returncode == 0
    assert ((folder / "margin.csv").read_bytes()[:9], (folder / "notes.txt").read_text()) == (b'"account"', "mine")


@pytest.mark.skipif(sys.platform == "win32", reason="it needs resource limits")
def test_a_sheet_that_does_not_fit_on_the_disk_is_not_cut_short(warehouse, tmp_path):
    """The limit is too low for one sheet as it is written, but would hold the whole workbook once that is packed."""
    (out := tmp_path / "book.xlsx").write_text("mine")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))"
    program = [sys.executable, "-B", "-c", f"{limit}; from tailhouse.cli import main; main()"]
    arguments = ["export", "--warehouse", warehouse, "--out", out, "--table", "odd", "--overwrite"]
    outcome = subprocess.run([*program, *arguments], capture_output=True, text=True, check=False)
    said = f"error: Cannot write {out}: File too large. Free some room, or give another --out.\n"
    assert (outcome.returncode, outcome.stderr) == (2, said)
    assert (out.read_text(), sorted(tmp_path.iterdir())) == ("mine", [out, warehouse])


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_stored_format_gives_its_results_and_no_workings(version, tmp_path):
    with tarfile.open(Path(__file__).parents[1] / f"stored/format_{version}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert export(tmp_path / "warehouse", tmp_path / "out", "--format", "csv").returncode == 0
    names = {file.stem for file in (tmp_path / "out").iterdir()}
    assert names & {"margin", "settings", "scenario_pnl", "account_pnl", "positions"} == {
        *("margin", "settings", "scenario_pnl")
    }
    export(tmp_path / "warehouse", tmp_path / "book.xlsx", "--table", "margin")
    heading, *rows = sheets(tmp_path / "book.xlsx")["margin"]
    with duckdb.connect(next(tmp_path.glob("warehouse/runs/*/tailhouse.duckdb")), read_only=True) as connection:
        totals = [total for (total,) in connection.sql("select total from margin").fetchall()]
    assert [row[heading.index("total")] for row in rows] == pytest.approx(totals, rel=1e-15)
