"""Brokers' statements. The small files in `brokers/` are made up in their shapes, and all hold the same account."""

import io
import zipfile
from datetime import date
from pathlib import Path

import pytest

from support.reading import books, load, read, understand
from support.workbooks import ods
from tailhouse import InputError

CALL, INDEX_PUT = "XYZ240419C00052500", "SPXW240328P05000000"
HELD = {"XYZ": 3000, "QQ": -40, CALL: -7, INDEX_PUT: 2, "USD": 1000.25}
FILES = {path.name: path.read_text(encoding="utf-8") for path in (Path(__file__).parent / "brokers").glob("[!.]*")}
OFX, FLEX, SECTIONS = FILES["statement.ofx"], FILES["flex.xml"], FILES["flex_with_sections.csv"]
LAYOUTS = {
    "flex.xml": "Interactive Brokers Flex query",
    "flex_with_sections.csv": "Interactive Brokers Flex query",
    "flex_plain.csv": "Interactive Brokers Flex query",
    "ib_activity.csv": "Interactive Brokers statement",
    "ib_portfolio.csv": "Interactive Brokers portfolio",
    "thinkorswim_account.csv": "thinkorswim account statement",
    "thinkorswim_positions.csv": "thinkorswim position statement",
    "etrade.csv": "E*TRADE portfolio",
    "vanguard.csv": "Vanguard holdings",
    "tastytrade.csv": "tastytrade positions",
    "merrill.csv": "Merrill holdings",
    "jp_morgan.csv": "J.P. Morgan positions",
    "bloomberg.csv": "positions",
}
# The layout's name, and the file.
STATEMENTS = [(layout, FILES[name]) for name, layout in LAYOUTS.items()] + [
    ("OFX statement", "OFXHEADER:100\nDATA:OFXSGML\n\n" + OFX),
    ("OFX statement", '<?xml version="1.0"?>\n<?OFX OFXHEADER="200"?>\n' + OFX.replace(">USD", ">USD</CURDEF>")),
]


@pytest.mark.parametrize(("layout", "content"), STATEMENTS, ids=[layout for layout, _ in STATEMENTS])
def test_one_account_as_each_broker_gives_it(tmp_path, layout, content):
    assert list(books(tmp_path, content).values()) == [HELD]
    rows, reading = understand(tmp_path, "positions", content)
    assert reading.files[0].layout == layout
    assert [note.message for note in reading.notes if note.severity == "warning"] == []
    marks = {row[1]: row[4] for row in rows if row[4] is not None}
    assert marks == ({CALL: 1.1, INDEX_PUT: 12} if "1.1" in content or "770" in content else {})
    assert {row[5] for row in rows} <= {None, date(2024, 3, 14)}


def test_lines_above_a_tagged_statement_are_set_aside(tmp_path):
    assert books(tmp_path, "sep=,\nMy statement\n" + SECTIONS) == {"U7": HELD}


def test_marks_have_the_day_of_the_last_close(tmp_path):
    days = {
        stamp: read(tmp_path, "positions", f"Positions as of {stamp}\nAccount,Symbol,Qty,Mark\nA,{CALL},1,2\n")[0][5]
        for stamp in ("2024-03-14 5:00 PM", "2024-03-15 08:00", "2024-03-17", "03/04/2024")
    }
    assert list(days.values()) == [date(2024, 3, 14), date(2024, 3, 14), date(2024, 3, 15), date(2024, 3, 4)]
    # A price that no value confirms may be what was paid.
    assert read(tmp_path, "positions", f"Symbol,Qty,Price\n{CALL},1,2\n")[0][4] is None


@pytest.mark.parametrize(
    ("row", "symbol"),
    [
        ("SPX,OPT,2024-03-28,5000,P", INDEX_PUT),
        ("SPX,OPT,2024-03-15,5000,P", "SPX240315P05000000"),
        # Good Friday was the third Friday of April 2025.
        ("SPX,OPT,2025-04-17,5000,P", "SPX250417P05000000"),
        ("SPX,OPT,2024-03-14,5000,P", "SPXW240314P05000000"),
        ("RUT,OPT,2024-03-22,2000,C", "RUTW240322C02000000"),
        ("VIX,OPT,2024-03-20,15,C", "VIX240320C00015000"),
        ("VIX,OPT,2024-03-27,15,C", "VIXW240327C00015000"),
        ("CL,FUT,20241219,,", "CLF25"),
        ("CL,FUT,20241219.0,,", "CLF25"),
        ("CL,FUT,202412,,", "CLZ24"),
        ("ES,,202406,,", "ESM24"),
        ("ES,FUT,JUN 24,,", "ESM24"),
        ("ESM4 Index,,,,", "ESM4"),
        # None of these has a price, so none is valued as the stock of that ticker.
        ("ES,FOP,2024-03-15,5000,P", "ES 2024-03-15 5000 P ON A FUTURE"),
        ("ZZZ,FUT,20240315,,", "/ZZZ 20240315"),
        ("BTC,CRYPTO,,,", "BTC (CRYPTO)"),
    ],
)
def test_a_contract_given_by_its_terms(tmp_path, row, symbol):
    assert books(tmp_path, f"Symbol,SecType,Expiry,Strike,Right,Position\n{row},1\n") == {"book": {symbol: 1}}


def test_a_money_market_fund_is_cash_unless_its_price_or_a_setting_says_otherwise(tmp_path):
    plain = "account,symbol,quantity,role\nA,ABCXX,500,\nA,abdxx,70,collateral\nA,IDXX,1,\n"
    rows, reading = understand(tmp_path, "positions", plain)
    assert [row[1:4] for row in rows] == [("USD", 500, None), ("USD", 70, "collateral"), ("IDXX", 1, None)]
    assert [note.check_name for note in reading.notes] == ["money_fund"] * 2
    assert books(tmp_path, plain, money_funds_as_cash=False) == {"A": {"ABCXX": 500, "ABDXX": 70, "IDXX": 1}}
    priced = "Symbol,Name,Qty,Price\nABCXX,A bond fund,5,9.5\nMMKT,Money Market ETF,5,100\nZZ,Money Market Fund,5,1\n"
    assert books(tmp_path, priced) == {"book": {"ABCXX": 5, "MMKT": 5, "USD": 5}}


def test_the_tickers_cash_and_usd_are_told_from_dollars_by_their_price(tmp_path):
    content = "Symbol,Qty,Price,Value\nCASH,10,45,450\nUSD,10,30,300\nCash,,,70\n"
    assert books(tmp_path, content) == {"book": {"CASH": 10, "USD (FUND)": 10, "USD": 70}}


@pytest.mark.parametrize(
    "content",
    [
        "Symbol,Qty,Value (EUR)\nXYZ,1,50\nCash,,9\n",
        "All amounts in CAD\nSymbol,Qty,Value\nXYZ,1,50\nCash,,9\n",
        "Base currency,GBP\n\nSymbol,Qty,Value\nXYZ,1,50\n\nCash Balance,9\n",
        "Symbol,Qty,Value\nXYZ,1,50\nCash,,9\n\nAll values are shown in euros.\n",
        "Symbol,Qty,Whg\nXYZ,1,CHF\nCash,9,CHF\n",
        "Symbol,Qty,Exchange\nXYZ,1,LSE\nQQ,1,TSX\n",
        "Symbol,Qty,FX Rate\nXYZ,1,1.07\nQQ,1,0.74\n",
        "Symbol,Qty,Value\nXYZ,1,€50\nCash,,€9\n",
        OFX.replace("<CURDEF>USD", "<CURDEF>CAD"),
        FLEX.replace('"USD"', '"EUR"').replace("<OpenPosition ", '<OpenPosition currency="EUR" '),
        FLEX.replace('"USD"', '"EUR"'),
    ],
    ids=range(11),
)
def test_nothing_in_another_currency_is_taken_for_dollars(tmp_path, content):
    (held,) = books(tmp_path, content).values()
    assert len(held) > 1
    assert [symbol for symbol in held if " IN " not in symbol] == []


def test_cash_in_a_base_currency_is_foreign_though_the_stocks_are_not(tmp_path):
    content = """<FlexQueryResponse><FlexStatement accountId="U7">
    <CashReport><CashReportCurrency currency="BASE_SUMMARY" endingCash="9"/></CashReport>
    <OpenPositions><OpenPosition currency="USD" fxRateToBase="0.9" symbol="XYZ" position="1"/></OpenPositions>
    </FlexStatement></FlexQueryResponse>"""
    assert books(tmp_path, content) == {"U7": {"XYZ": 1, "USD IN ITS BASE CURRENCY": 9}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (OFX[: OFX.index("<POSOPT>")], "cut short"),
        (FLEX[: FLEX.index("</OpenPositions>")], "not well-formed"),
        (SECTIONS.replace("DATA,POST,U7,QQ,-40,20240314\n", ""), "has 4 rows, and should have 5"),
        (SECTIONS.partition("EOS,POST")[0], "cut short"),
        ("<OFX><STMTRS><CURDEF>USD</STMTRS></OFX>", "no investment statement"),
        ('<?xml version="1.0"?><book/>', "no Flex statement"),
        (OFX.replace("</POSOPT>", ""), "row 7: <POSOPT> is not one position"),
        ("<OFX>" + "<A>" * 200, "limit of 100 elements"),
        ("<OFX><INVSTMTRS><INVPOSLIST></INVPOSLIST></INVSTMTRS></OFX>", "no rows"),
    ],
    ids=range(9),
)
def test_a_statement_that_is_not_whole_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        books(tmp_path, content)


@pytest.mark.parametrize("kind", ["expanding", "external", "external type"])
@pytest.mark.parametrize("where", ["flex", "ofx", "ods", "xlsx"])
def test_xml_with_entities_is_refused(tmp_path, kind, where):
    (other := tmp_path / "other.txt").write_text("XYZ")
    nested = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    start = (
        '<?xml version="1.0"?>'
        + {
            "expanding": f'<!DOCTYPE x [<!ENTITY e0 "XYZ">{nested}]>',
            "external": f'<!DOCTYPE x [<!ENTITY e9 SYSTEM "{other.as_uri()}">]>',
            "external type": f'<!DOCTYPE x SYSTEM "{other.as_uri()}">',
        }[kind]
    )
    with zipfile.ZipFile(xlsx := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", start + "<workbook>&e9;</workbook>")
    files = {
        "flex": start + FLEX.partition("\n")[2].replace("QQ", "&e9;"),
        "ofx": start + OFX.replace("QQ", "&e9;"),
        "ods": ods([["&e9;"]], start),
        "xlsx": xlsx.getvalue(),
    }
    with pytest.raises(InputError, match="has an XML document type"):
        books(tmp_path, files[where])


def test_a_statement_in_a_folder_is_known_by_its_content(tmp_path):
    connection = load(tmp_path, {"march.qfx": OFX, "XYZ.csv": "Date,Close\n2024-03-14,50\n"})
    assert connection.sql("select reconciliation from input.files order by input_table").fetchall() == [
        ("Reconciled: 4 of 4 rows with their market values, 1 net value.",),
        (None,),
    ]
