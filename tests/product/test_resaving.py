"""Tables that people fill in, after a spreadsheet has been at them."""

import io
from datetime import date

import openpyxl
import pytest

from support.reading import books, load, read, understand
from tailhouse import InputError

FOLDER = {"positions.csv": "account,symbol,quantity\nA,A,1\n", "prices.csv": "date,symbol,close\n2024-01-02,A,1\n"}
STRESSES = "scenario,target,price_pct,vol_pct,vol_points,rate_bp\n"


def workbook(rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, shown in formats.items():
        book.active[cell].number_format = shown
    book.save(content := io.BytesIO())
    return content.getvalue()


def warnings(reading):
    return [note.message for note in reading.notes if note.severity == "warning"]


@pytest.mark.parametrize(
    ("table", "content", "message"),
    [
        ("stress_scenarios", STRESSES + "Crash,SPX,n/a,50,,\n", 'row 2: price_pct is "n/a", .* leave the cell empty'),
        ("stress_scenarios", STRESSES + "Crash,SPX,-20,NaN,,\n", 'row 2: vol_pct is "NaN"'),
        ("stress_scenarios", STRESSES + "Crash,SPX,-20,,5%,\n", 'row 2: vol_points is "5%"'),
        # A spreadsheet shows zero as a dash.
        ("limits", "account,measure,minimum,maximum\nA,delta,-5, - \n", 'row 2: maximum is "-"'),
        ("stress_scenarios", STRESSES + "Crash,SPX,-20,,,\ncrash,A,-50,,,\n", 'row 3: .*"crash" and "Crash"'),
        ("stress_scenarios", STRESSES + "#REF!,SPX,-20,,,\n", 'row 2: scenario is "#REF!"'),
        # The accounts 123456789012 and 123456789013 would net.
        ("positions", "account,symbol,quantity\n1.23457E+11,A,1\n1.23457E+11,A,-1\n", "row 2: .* as text"),
        ("positions", "Account;Symbol;Qty;Price\n1,23457E+11;A;1;5\n", "row 2: .* as text"),
        ("positions", "book_date,account,symbol,quantity\n2024-01-02,A,A,1\nApple Inc 100 shares\n", "row 3: book_"),
    ],
)
def test_a_cell_that_may_have_lost_its_value_is_refused(tmp_path, table, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, table, content)


@pytest.mark.parametrize(
    ("table", "content", "warning"),
    [
        ("accounts", "account,span_gross\nA,5\nB,n/a\n", 'row 3, span_gross is "n/a"'),
        ("events", "date,symbol,kind,move\n2024-01-02,A,trial,NaN\n", 'row 2, move is "NaN"'),
        ("events", "date,symbol,kind,move_pct\n2024-01-02,A,trial,50\n", "gives move,"),
        ("securities", "symbol,Haircut %\nA,50\n", "gives haircut_pct,"),
        ("stress_scenarios", "scenario,target,Shock,vol_pct\nCrash,SPX,-20,50\n", "not read: Shock"),
        ("accounts", workbook([["account", "span_gross"], ["A", "=2*3"]]), "the formula in B2 has no result"),
        ("securities", "symbol,sector,name\nA,banks,A Bank\n", None),
        ("prices", "date,symbol,close,volume,Open Int\n2024-01-02,A,1,null,0\n", None),
    ],
    ids=range(8),
)
def test_a_value_that_is_passed_over_is_warned_of(tmp_path, table, content, warning):
    assert [warning in text for text in warnings(understand(tmp_path, table, content)[1])] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,ALL,-0.2,,,\nB,ALL,-1,,,\nC,ALL,0.3,,,\nD,ALL,1.5,,,\n", "row 2: the price_pct of -0.2"),
        ("A,ALL,-20,2,,\nB,ALL,-10,1,,\n", "row 3: the vol_pct of 1 "),
        ("A,ALL,-20,,0.15,\n", "row 2: the vol_points of 0.15"),
        ("A,ALL,-20,,,0.01\n", "row 2: the rate_bp of 0.01"),
    ],
)
def test_shocks_that_have_lost_their_percent_signs_are_refused_unless_meant(tmp_path, rows, message):
    others = STRESSES + "Fine,ALL,-30,100,20,200\n" * 5
    files = FOLDER | {"stress_scenarios/a.csv": others, "stress_scenarios/b.csv": STRESSES + rows}
    with pytest.raises(InputError, match=f"b.csv, {message}"):
        load(tmp_path, files)
    meant = load(tmp_path, {"tailhouse.toml": 'meant_as_written = ["stress_scenarios"]'})
    assert meant.sql("select count(*) from input.stress_scenarios").fetchall() == [(5 + rows.count("\n"),)]


def test_scenarios_keep_the_names_and_values_that_a_workbook_shows(tmp_path):
    rows = [
        ["scenario", "target", "price_pct", "from", "to"],
        [-0.2, "Regional\xa0banks", -0.2, "\u3000"],
        [2008, "\u2009", None, 39_734, date(2008, 10, 15)],
        [date(2020, 3, 1), True, 0.01125],
    ]
    found = read(tmp_path, "stress_scenarios", workbook(rows, A2="0%", C2="0%", C4="0.0%"), ".xlsx")
    assert [(*row[:3], *row[7:9]) for row in found] == [
        ("-20%", "Regional banks", -20, None, None),
        ("2008", None, None, date(2008, 10, 13), date(2008, 10, 15)),
        ("2020-03-01", "True", 1.125, None, None),
    ]


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        ("add_ons", "account,name,amount\n123,Fees total,500\nTotal,,500\n", ("123", "Fees total", 500)),
        ("accounts", "account,span_gross\nDesk total,500\nTotal,500\n", ("Desk total", None, None, 500)),
        ("stress_scenarios", "scenario,rate_bp\nRates total,50\n", ("Rates total", None, None, None, None, 50)),
        ("limits", "account,measure,maximum\n123,total,500\nTotal,,500\n", ("123", None, "total", None, 500)),
    ],
)
def test_a_whole_row_is_no_total_whatever_it_is_called(tmp_path, table, content, expected):
    assert [row[: len(expected)] for row in read(tmp_path, table, content)] == [expected]


def test_dated_books_may_have_serial_dates_units_and_a_total(tmp_path):
    content = "book_date,account,symbol,quantity\n,,,(shares)\n45293,007,A,1\n45294,007,A,2\nTotal,,,3\n"
    assert books(tmp_path, content, as_of=date(2024, 1, 2)) == {"007": {"A": 1}}


def test_yes_and_no_as_programs_write_them(tmp_path):
    rows = "".join(f"A,SPX,P,1M,25%,-1,{said}\n" for said in ("TRUE", "1", "Y", "False", "0.0", "no"))
    found = read(tmp_path, "strategies", "account,underlying,option_type,tenor,delta,quantity,hedged\n" + rows)
    assert [(row[4], row[7]) for row in found] == [(0.25, "yes")] * 3 + [(0.25, "no")] * 3


def test_an_account_that_lost_its_leading_zeros_does_not_lose_its_add_on(tmp_path):
    files = FOLDER | {"positions.csv": "account,symbol,quantity\n00123,A,1\n"}
    with pytest.raises(InputError, match=r"add_ons\.csv, row 2: the account 123 has no positions, but 00123 has"):
        load(tmp_path, files | {"add_ons.csv": "account,name,amount\n123,fee,5\n"})
    load(tmp_path, files | {"add_ons.csv": "account,name,amount\n123,fee,5\n00123,fee,0\n"})
