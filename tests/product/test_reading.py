import gzip
import io
import zipfile
from datetime import date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from support.reading import load, read, understand
from tailhouse import InputError
from tailhouse.ingest.settings import parse_assignment, read_settings
from tailhouse.ingest.tables import appending
from tailhouse.ingest.values.symbols import canonical

POSITIONS = "account,symbol,quantity\n"
# The role, the mark and its date.
BLANKS = (None, None, None)
PRICES = "date,symbol,close\n2024-01-02,A,1\n"


def test_cells_are_read_as_text_and_then_converted(tmp_path):
    rows = read(tmp_path, "positions", POSITIONS + "007,T,1\n" * 30_000 + "007,F,102.5\n\n,,\nNULL,NA,-1e3\n")
    assert rows[-2:] == [("007", "F", 102.5, *BLANKS, 30_002), ("NULL", "NA", -1000, *BLANKS, 30_005)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [False, True])
def test_encodings_case_and_padding(tmp_path, encoding, pack):
    content = '\r\n Quantity ,SYMBOL,Account,Role\r\n 5 , aapl ,"Zoë, {{ x }}", Collateral\r\n'.encode(encoding)
    rows = read(tmp_path, "positions", gzip.compress(content) if pack else content, ".csv.gz" if pack else ".csv")
    assert rows == [("Zoë, {{ x }}", "AAPL", 5, "collateral", None, None, 3)]


def test_a_plain_file_may_give_marks(tmp_path):
    content = "account,symbol,quantity,mark,mark_date\nA,B240119C00100000,-1,3.25,2024-01-02\nA,B,5,,\n"
    assert [row[4:6] for row in read(tmp_path, "positions", content)] == [(3.25, date(2024, 1, 2)), (None, None)]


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
        ("positions", POSITIONS + "A,#N/A,1\n", 'row 2: symbol is "#N/A"'),
        ("positions", POSITIONS + "A,9.13E+08,1\n", "row 2: symbol is"),
        ("positions", POSITIONS + "A,B,1\nA;C;2\n", "row 3: symbol is blank"),
        ("positions", POSITIONS + "A,B,1\nA,C\n", "row 3: quantity is blank"),
        ("positions", "A,C,2\n" + POSITIONS + "A,B,1\n", "row 1: .* above the header"),
        ("positions", "account,symbol,quantity,note\nA,B,1,\nA,B,1,200,\n", "row 3: it has a cell too many"),
        ("positions", "symbol,quantity\nB,1\nSecond account\nB,-1\n", "row 3: .* may start another account"),
        ("positions", "symbol,quantity,side\nB,-1,long\n", "row 2: the position is long"),
        ("positions", "symbol,quantity,expiry,strike\nB,1,2024-01-19,50\n", "row 2: B seems to be an option"),
        ("positions", "symbol,quantity,expiry\nES,1,2024-03-15\n", "row 2: ES seems to be an option or a future"),
        ("positions", "symbol;quantity\nB;1.200\n", "row 2: .*Set decimal_mark"),
        ("positions", "symbol;quantity;price\nB;1.000;$9.50\nC;20;$1.25\n", "row 2: .*Set decimal_mark"),
        ("positions", POSITIONS + "A,B,5%\n", "row 2: quantity"),
        ("prices", "date,symbol,close\n01/02/2024,A,1\n", "row 2: .*Set date_order"),
        ("prices", "date,symbol,close\n13/02/2024,A,1\n02/14/2024,A,1\n", "row 3: .*has the day first"),
        ("prices", "date,close\n2024-01-02,1\n", "its name does not show one ticker"),
        ("prices", "date,symbol,close\n2024-01-02,A,€1\n", "row 2: close .* US dollars"),
        ("prices", "date,symbol,close,currency\n2024-01-02,A,1,GBP\n", 'row 2: close is "1 GBP"'),
        ("treasury_yields", "date,tenor,yield_pct\n2024-01-02,3M,0.054\n", "row 2: 0.054 looks like a fraction"),
        ("treasury_yields", "Date,1 Mo,10 Yr\n2021-03-01,0.0003,0.0145\n", "row 2: 0.0003 looks like a fraction"),
        ("rates", "date,kind,tenor,rate_pct\n2024-01-02,swap,1Y,0.048\n", "looks like a fraction"),
        ("treasuries", "symbol,coupon_pct,issued,maturity\nX,0.04,2020-01-15,2030-01-15\n", "looks like a fraction"),
        ("positions", POSITIONS + ",B,1\n", "row 2: account is blank"),
        ("positions", POSITIONS + "A,B,1\nA,B,1,200\n", "row 3: it has 4 cells"),
        ("positions", POSITIONS + 'A,"B,1\nA,C,2\n', "row 2"),
        ("positions", POSITIONS.encode() + b"Zo\x81,B,1\n", "row 2: the text is neither Unicode nor cp1252"),
        ("positions", "account,symbol,quantity,role\nA,B,1,short\n", "one of position, collateral, loan"),
        ("prices", PRICES + "01-02-03,A,1\n", "row 3: .*Set date_order"),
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


def test_files_with_different_columns_keep_their_rows_in_order_across_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(appending, "ROW_GROUP", 2)
    monkeypatch.setattr(appending, "_MOST_WAITING", 4)
    files, expected = {"positions.csv": "account,symbol,quantity\nA,A,1\n"}, []
    for name, days, volume in [("A", 3, None), ("B", 2, 7), ("C", 6, None), ("D", 2, 9)]:
        rows = "".join(f"2024-01-1{day},{name},5{f',{volume}' * bool(volume)}\n" for day in range(days))
        files[f"prices/{name}.csv"] = f"date,symbol,close{',volume' * bool(volume)}\n{rows}"
        expected += [(name, volume, f"prices/{name}.csv", day + 2) for day in range(days)]
    found = load(tmp_path, files).execute("select symbol, volume, source_file, source_row from input.prices")
    assert found.fetchall() == expected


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
    ("extra", "message"), [("positions.csv.gz", "are both positions"), ("prices/more.txt", "more.txt is empty")]
)
def test_no_file_of_a_table_is_skipped(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, {"positions.csv": POSITIONS + "A,A,1", "prices/a.csv": PRICES, extra: ""})


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["BRK.B", "brk-b", "BRK/B", "BRK B"], "BRK-B"),
        (["BRKB  240119C00350000", "BRK.B240119C00350000"], "BRKB240119C00350000"),
        ([".SPXW260317P6660", "SPXW 03/17/2026 6660.00 P", "SPXW 17MAR26 6660 P"], "SPXW260317P06660000"),
        ([" -F240119C12.5", "F JAN 19 2024 $12.5 CALL", "O:F240119C00012500"], "F240119C00012500"),
        (["^GSPC", "$SPX", "$SPX.X", ".INX", "SPX Index"], "SPX"),
        (["^VIX", "$vix", "VIXCLS"], "VIX"),
        (["^TNX"], "^TNX"),
        (["/VXQ9", "/vxq9:XCBF"], "/VXQ9"),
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
    [("senarios=5", "nearest is scenarios"), ("scenarios=0", "scenarios cannot be 0"), ("min_shape=2000", "min_shape")],
)
def test_a_bad_setting_is_refused(tmp_path, assignment, message):
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path, dict([parse_assignment(assignment)]))


@pytest.mark.parametrize("filler", [0, 300])
@pytest.mark.parametrize(
    "rows", ['A,B,1,"odd\nA,C,2,x\n', 'A,B,1,"odd\nA,C,2,x\nA,D,3,5 feet 2"\n', 'A,B,1,"odd\nA,C,2,"x"\n']
)
def test_an_unclosed_quote_swallows_no_rows(tmp_path, filler, rows):
    plain = "A,Z,1,x\n" * filler
    with pytest.raises(InputError, match=f"row {filler + 2}: a quote"):
        read(tmp_path, "positions", "account,symbol,quantity,note\n" + plain + rows + plain)


def test_a_cell_may_hold_a_line_break(tmp_path):
    rows = read(
        tmp_path, "positions", "account,symbol,quantity,note\n" + "A,Z,1,\n" * 200 + 'A,B,1,"two\nlines"\nA,C,2,\n'
    )
    assert rows[-2:] == [("A", "B", 1, *BLANKS, 202), ("A", "C", 2, *BLANKS, 204)]


@pytest.mark.parametrize(
    "content",
    [
        "account;symbol;quantity\nZoë;B;-1.234,5\n".encode("cp1252"),
        "account\tsymbol\tquantity\rZoë\tB\t-1234.5\r".encode("utf-16-le"),
        "account,symbol,quantity,note\nZoë,B,-1234.5,".encode() + b"caf\xe9\n",
        "sep=|\nAcct|Ticker|Qty\nZoë|b|\u22121\xa0234,50\n",
        'Holdings, March\n\nACCOUNT,SYMBOL,QUANTITY,,\n,,-\nZoë, B, "(1,234.50)",,\n\nTotal,,-1234.5\nSource: me\n',
        'account,symbol,quantity\n="Zoë",B,"-$1,234.50"\naccount,symbol,quantity\nZoë,Total,-1234.5\n',
        "account,symbol,quantity\nZoë,B,1'234.5-\n",
        "account,symbol,quantity,side\nZoë,B,1234.5,Short\n",
        "account,symbol,shares,position\nZoë,B,1234.5,SHORT\n",
        "account,symbol,long,short\nZoë,B,0.5,1235\n",
    ],
)
def test_one_position_as_spreadsheets_save_it(tmp_path, content):
    assert [row[:3] for row in read(tmp_path, "positions", content)] == [("Zoë", "B", -1234.5)]


def test_what_might_be_a_position_is_read_or_warned_of(tmp_path):
    rows, reading = understand(tmp_path, "positions", "symbol,quantity,value (EUR)\nSUM,1,9\nApple Inc 100 shares\n")
    assert [row[1:3] for row in rows] == [("SUM IN EUR", 1)]
    warnings = {note.check_name for note in reading.notes if note.severity == "warning"}
    assert warnings == {"remark_in_positions", "foreign_currency"}


def test_every_row_that_is_not_read_is_listed(tmp_path):
    content = "My book\nsymbol,quantity\nB,1\nTotal,1\nPrices are delayed by 15 minutes\n"
    reading = understand(tmp_path, "positions", content)[1]
    assert [(row.source_row, row.reason.split(":")[0]) for row in reading.set_aside] == [
        (1, "a title"),
        (4, "a total"),
        (5, "a remark"),
    ]


@pytest.mark.parametrize(
    "spelling",
    [
        *("2024/3/14", "20240314", "3/14/24", "14/03/2024", "14.03.2024", "14-Mar-24", "March 14, 2024", "45365"),
        *("Thu Mar 14 2024", "2024-03-14T23:00:00-04:00", "3/14/2024 4:00 PM"),
    ],
)
def test_date_spellings(tmp_path, spelling):
    assert read(tmp_path, "prices", f'date,symbol,close\n"{spelling}",A,1\n')[0][0] == date(2024, 3, 14)


@pytest.mark.parametrize(
    ("others", "settings", "expected"),
    [
        (["25/01/2024"], {"date_order": "mdy"}, date(2024, 2, 1)),
        (["01/25/2024"], {}, date(2024, 1, 2)),
        ([], {"date_order": "dmy"}, date(2024, 2, 1)),
        # The other way round, 8 June 2024 is a Saturday.
        (["02/02/2024", "05/02/2024", "06/02/2024", "07/02/2024", "08/02/2024", "06/08/2024"], {}, date(2024, 2, 1)),
    ],
)
def test_day_and_month_are_settled_by_the_whole_column(tmp_path, others, settings, expected):
    content = "date,symbol,close\n" + "".join(f"{day},A,1\n" for day in ["01/02/2024", *others])
    assert read(tmp_path, "prices", content, **settings)[0][0] == expected


@pytest.mark.parametrize(
    ("more", "settings", "expected"),
    [
        ("C;0,5\n", {}, 1200),
        ("C;0.5\n", {}, 1.2),
        ("", {"decimal_mark": "comma"}, 1200),
        ("", {"decimal_mark": "point"}, 1.2),
    ],
)
def test_the_decimal_mark_is_settled_by_the_column_or_the_setting(tmp_path, more, settings, expected):
    assert read(tmp_path, "positions", "symbol;quantity\nB;1.200\n" + more, **settings)[0][2] == expected


def test_another_code_page_is_a_setting(tmp_path):
    content = (POSITIONS + "Фонд,B,1\n").encode("cp1251")
    assert [note.severity for note in understand(tmp_path, "positions", content)[1].notes] == ["warning"]
    assert read(tmp_path, "positions", content, code_page="cp1251")[0][0] == "Фонд"


def test_a_workbook_keeps_its_percents_and_leading_zeros(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Charges")
    for row in (
        ["Add-ons"],
        [],
        ["Account", "Name", "Amount", "Percent"],
        [7, "watch", None, 0.1],
        ["B", "fee", 1.234],
    ):
        sheet.append(row)
    sheet["A4"].number_format, sheet["D4"].number_format = "000", "0%"
    book.save(tmp_path / "add_ons.xlsx")
    rows, reading = understand(tmp_path, "add_ons", None, "add_ons.xlsx")
    assert rows == [("007", "watch", None, 10, 4), ("B", "fee", 1.234, None, 5)]
    assert [note.check_name for note in reading.notes] == ["ignored_sheet"]


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("add_ons.csv", text)
    return content.getvalue()


FOLDER = {"positions.csv": POSITIONS + "A,A,1", "prices.csv": PRICES}
ADD_ON = "account,name,amount\nA,fee,5\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *((name, ADD_ON) for name in ("add_ons.txt", "Add-Ons.CSV", "add_ons", "add_ons.csv.txt", "add_ons.data")),
        *((name, ADD_ON.replace(",", "\t")) for name in ("add_ons.tsv", "add_ons.xls")),
        ("add_ons.csv.zip", zipped(ADD_ON)),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "zip",
)
def test_a_file_named_for_a_table_is_read(tmp_path, name, content):
    assert load(tmp_path, {**FOLDER, name: content}).sql("select amount from input.add_ons").fetchall() == [(5,)]


@pytest.mark.parametrize(
    ("name", "content"),
    [("add_ons.xls", b"\xd0\xcf\x11\xe0"), ("add_ons.json", '[{"account": "A"}]'), ("add_ons.pdf", "%PDF-1.4")],
)
def test_or_else_it_is_refused(tmp_path, name, content):
    with pytest.raises(InputError, match=f"{name} is .* Save it as CSV"):
        load(tmp_path, {**FOLDER, name: content})


@pytest.mark.parametrize(
    ("name", "content", "held"),
    [
        ("prices/more.csv", "date,symbol,close\n2024-01-02,BRK.B,abc\n", "BRKB240119C00350000"),
        ("prices/more.csv", "date,symbol,close\nsoon,SPX,1\n", "ESH24"),
        ("implied_vols.csv", "date,symbol,tenor,delta,vol\n2024-01-02,B,1M,0.5,9.1\n", "B"),
        ("option_quotes.csv", "date,symbol,bid,ask\n2024-01-02,SPXW240119C04000000,1,x\n", "SPX240119C04000000"),
        ("corporate_actions.csv", "ex_date,symbol,kind,amount\n2024-01-02,B,split,0\n", "B"),
        ("futures_prices.csv", "date,product,expiry,settle\n2024-01-02,VX,2024-01-17,?\n", "VXMF24"),
    ],
)
def test_a_bad_row_of_market_data_stops_only_those_who_hold_it(tmp_path, name, content, held):
    set_aside = load(tmp_path, {**FOLDER, name: content}).sql("select source_file, source_row from input.set_aside")
    assert set_aside.fetchall() == [(name, 2)]
    with pytest.raises(InputError, match=f"{name}, row 2: "):
        load(tmp_path, {"positions.csv": f"{POSITIONS}A,{held},1"})


def test_null_is_a_day_without_a_close(tmp_path):
    connection = load(tmp_path, {**FOLDER, "prices.csv": PRICES + "2024-01-03,A,null\n"})
    assert connection.sql("select close from input.prices").fetchall() == [(1,), (None,)]


def test_semicolons_inside_a_cell_do_not_split_a_file_of_commas(tmp_path):
    rows = "".join(f"X{n},asian,SPX,2024-06-21,2024-04-01; 2024-05-01\n" for n in range(5))
    found = read(tmp_path, "contracts", "symbol,kind,underlying,expiry,fixings\n" + rows)
    assert [("2024-04-01; 2024-05-01" in row, row[0]) for row in found] == [(True, f"X{n}") for n in range(5)]
