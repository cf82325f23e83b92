import gzip
from datetime import date, datetime
from zoneinfo import ZoneInfo

import duckdb
import pyarrow as pa
import pytest
from pyarrow import parquet

from tailhouse import InputError
from tailhouse.ingest.folder import load_folder, load_table
from tailhouse.ingest.settings import parse_assignment, read_settings
from tailhouse.ingest.symbols import canonical
from tailhouse.ingest.tables import TABLES

POSITIONS = "account,symbol,quantity\n"
PRICES = "date,symbol,close\n2024-01-02,A,1\n"


def read(tmp_path, table, content, suffix=".csv"):
    path, connection = tmp_path / f"{table}{suffix}", duckdb.connect()
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    load_table(connection, TABLES[table], {path.name: path})
    return connection.execute(f"select * exclude (source_file) from input.{table}").fetchall()


def load(tmp_path, files):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    connection = duckdb.connect()
    load_folder(connection, tmp_path, "test", {})
    return connection


def test_cells_are_read_as_text_and_then_converted(tmp_path):
    rows = read(tmp_path, "positions", POSITIONS + "007,T,1\n" * 30_000 + "007,F,102.5\n\n,,\nNULL,NA,-1e3\n")
    assert rows[-2:] == [("007", "F", 102.5, None, 30_002), ("NULL", "NA", -1000, None, 30_005)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [False, True])
def test_encodings_case_and_padding(tmp_path, encoding, pack):
    content = '\r\n Quantity ,SYMBOL,Account,Role\r\n 5 , aapl ,"Zoë, {{ x }}", Collateral\r\n'.encode(encoding)
    rows = read(tmp_path, "positions", gzip.compress(content) if pack else content, ".csv.gz" if pack else ".csv")
    assert rows == [("Zoë, {{ x }}", "AAPL", 5, "collateral", 3)]


def test_parquet_keeps_the_local_day_and_takes_nan_as_blank(tmp_path):
    stamp = datetime(2024, 1, 2, 23, tzinfo=ZoneInfo("America/New_York"))
    columns = {"date": [stamp], "symbol": pa.array(["a"]).dictionary_encode(), "close": pa.array([1.1], pa.float32())}
    parquet.write_table(pa.table({**columns, "volume": [float("nan")]}), tmp_path / "prices.parquet")
    assert read(tmp_path, "prices", None, ".parquet") == [(date(2024, 1, 2), "A", 1.1, None, None, None, 1)]


@pytest.mark.parametrize(
    ("table", "content", "message"),
    [
        ("positions", "", "is empty"),
        ("positions", POSITIONS, "no rows"),
        ("positions", "account,symbol\nA,B\n", "lacks quantity"),
        ("positions", "account,symbol,quantity,Quantity\nA,B,1,2\n", "two columns named quantity"),
        ("positions", POSITIONS + "A,B,1\n\nA,B,ten\n", 'row 4: quantity is "ten"'),
        ("positions", POSITIONS + "A,B,nan\n", "row 2: quantity"),
        ("positions", POSITIONS + "A,B,\n", "row 2: quantity is blank"),
        ("positions", POSITIONS + ",B,1\n", "row 2: account is blank"),
        ("positions", POSITIONS + "A,B,1\nA,B,1,200\n", "row 3: it has 4 cells"),
        ("positions", POSITIONS + 'A,"B,1\nA,C,2\n', "row 2"),
        ("positions", (POSITIONS + "Zoë,B,1\n").encode("cp1252"), "row 2: the text is not UTF-8"),
        ("positions", "account,symbol,quantity,role\nA,B,1,short\n", "one of position, collateral, loan"),
        ("prices", PRICES + "01-02-03,A,1\n", "row 3: date"),
        ("prices", PRICES + "2024-02-30,A,1\n", "row 3: date"),
        ("accounts", "account,member\nA,X\nA,Y\n", "row 2 and accounts.csv, row 3 differ"),
        ("price_edits", "date,symbol,action,reason\n2024-01-02,A,replace,why\n", "row 2: a replace edit has no close"),
        ("rates", "date,kind,tenor,rate_pct\n2024-01-02,swap,soon,4\n", "row 2: tenor"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_cause(tmp_path, table, content, message):
    with pytest.raises(InputError, match=f"{table}.csv.*{message}"):
        read(tmp_path, table, content)


@pytest.mark.parametrize("suffix", [".parquet", ".csv.gz"])
def test_a_damaged_file_is_refused(tmp_path, suffix):
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path, "prices", PRICES, suffix)


def test_a_table_may_be_a_folder_and_stray_files_are_noted(tmp_path):
    files = {
        "positions.csv": POSITIONS + "A,A,1",
        "prices/a[1].csv": PRICES,
        "prices/b.csv": PRICES.replace("02", "03", 1),
    }
    connection = load(
        tmp_path, {**files, "prices/b.csv": "Symbol,Date,Close\nB,2024-01-03,2", "corporate-action.csv": ""}
    )
    assert connection.sql("select as_of from input.settings").fetchall() == [(date(2024, 1, 3),)]
    assert connection.sql("select count(*) from input.prices").fetchall() == [(2,)]
    assert "If it holds corporate_actions" in connection.sql("select message from input.notes").fetchone()[0]


@pytest.mark.parametrize(
    ("extra", "message"), [("positions.csv.gz", "are both positions"), ("prices/more.txt", "is not CSV or Parquet")]
)
def test_no_file_of_a_table_is_skipped(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, {"positions.csv": POSITIONS + "A,A,1", "prices/a.csv": PRICES, extra: ""})


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["BRK.B", "brk-b", "BRK/B", "BRK B"], "BRK-B"),
        (["BRKB  240119C00350000", "BRK.B240119C00350000"], "BRKB240119C00350000"),
        (["SDS1  220204C00003000"], "SDS1220204C00003000"),
    ],
)
def test_a_symbol_has_one_spelling(spellings, expected):
    assert {canonical(spelling) for spelling in spellings} == {expected}


def test_overrides_prevail_over_the_settings_file(tmp_path):
    (tmp_path / "tailhouse.toml").write_text("as_of = 2024-01-02\nseed = 3")
    settings = read_settings(tmp_path, dict([parse_assignment("seed=4")]))
    assert (settings.as_of, settings.seed, settings.scenarios) == (date(2024, 1, 2), 4, 10_000)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [("senarios=5", "nearest is scenarios"), ("scenarios=0", "scenarios cannot be 0"), ("min_shape=200", "max_shape")],
)
def test_a_bad_setting_is_refused(tmp_path, assignment, message):
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path, dict([parse_assignment(assignment)]))
