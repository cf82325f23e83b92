"""The report on the demo shows what its tables hold."""

import subprocess
import sys

import pytest

from support.pages import cells, dollars, extent, figure, fits, sections
from tailhouse.report.margin import write_margin_report
from tailhouse.report.reading import choose_detailed
from tailhouse.report.reading import rows as report_rows
from tailhouse.store.connections import connect

CHARGES = ["base", "error_compensation", "stress", "risk_reversal", "liquidation_cost", "add_ons", "total"]


def query(database, text):
    with connect(database) as connection:
        return connection.sql(text).to_arrow_table().to_pylist()


@pytest.fixture(scope="module")
def demo_report(demo, tmp_path_factory):
    database, out = demo[1] / "tailhouse.duckdb", tmp_path_factory.mktemp("report") / "report.html"
    write_margin_report(database, out)
    return database, out


def test_overview_puts_calls_first_and_says_that_the_market_is_simulated(demo_report, visit):
    database, out = demo_report
    page, accounts = visit(out), query(database, "from margin order by excess")
    calls = [row for row in accounts if row["excess"] < 0]
    assert "simulated" in page.title()
    page.click("nav a[href='#quality']")
    assert page.locator(".simulated").bounding_box()["y"] == 0
    assert [(row[0], figure(row[-1])) for row in cells(page, "#calls")] == [
        (row["account"], dollars(-row["excess"])) for row in calls
    ]
    shown = cells(page, "#margins")
    assert shown[0][0] == calls[0]["account"]
    assert {row[0]: [figure(text) for text in row[5:]] for row in shown} == {
        row["account"]: dollars([row[name] for name in ("total", "nav", "collateral", "excess")]) for row in accounts
    }
    assert figure(page.inner_text("#required b")) == dollars(sum(row["total"] for row in accounts))
    findings = " ".join(page.locator(".check li").all_text_contents())
    assert all(row["message"] in findings for row in query(database, "from data_quality"))
    assert fits(page)
    assert fits(visit(out, width=360))


def test_each_account_shows_its_charges_and_marks_its_tail(demo_report, visit):
    database, out = demo_report
    shown = sections(visit(out))
    accounts = query(database, "select margin.*, -list_min(pnl) as worst from margin join account_pnl using (account)")
    assert set(shown) == {row["account"] for row in accounts}
    for row in accounts:
        section = shown[row["account"]]
        assert [figure(line[-1]) for line in cells(section, ".charges")[:7]] == dollars([row[name] for name in CHARGES])
        *parts, whole = [figure(line[1]) for line in cells(section, ".contributions")]
        assert whole == dollars(row["es"])
        assert sum(parts) == pytest.approx(row["es"], abs=len(parts))
        assert figure(cells(section, ".worst")[0][1]) == dollars(row["worst"])
        start, end, pixel = extent(section.locator(".plot"), "path.tail", "x")
        assert start == pytest.approx(row["var"], abs=2 * pixel)
        assert -2 * pixel < end - row["worst"] < 13 * pixel
        assert extent(section.locator(".plot"), "path.total", "x")[0] == pytest.approx(row["total"], abs=2 * pixel)


def test_histogram_counts_every_scenario_and_its_tail_is_the_worst_hundred(demo_report):
    with connect(demo_report[0]) as connection:
        choose_detailed(connection, 100)
        histograms = report_rows(connection, "losses", bins=48)
    assert len(histograms) == len(query(demo_report[0], "from margin"))
    for histogram in histograms:
        assert sum(size for _, size in histogram["bins"]) + histogram["off_chart"] == 10_000
        assert sum(size for n, size in histogram["bins"] if n >= 0) == 100


def test_workings_are_those_of_the_tables(demo_report, visit):
    database, out = demo_report
    shown = sections(visit(out))

    def one(text, account):
        return list(query(database, f"{text} where account = '{account}'")[0].values())

    stresses = "historical_es, perfect_es, zero_es, dependence, first_stock_es, second_stock_es, rest_es, concentration"
    assert [figure(row[1]) for row in cells(shown["LONG_SHORT"], ".stress")] == dollars(
        one(f"select {stresses} from stress_workings", "LONG_SHORT")
    )
    # A share's dollar delta is its value. The last row stands for the stocks that are not listed.
    greeks = cells(shown["LONG_STOCKS"], ".greeks")
    held, value = one("select count(*), sum(value) from position_values", "LONG_STOCKS")
    assert greeks[-1][0] == f"{held - len(greeks) + 1} others"
    assert sum(figure(row[1]) for row in greeks) == pytest.approx(value, abs=len(greeks))
    assert sum(figure(row[3]) for row in cells(shown["MARKET_MAKER"], ".greeks")) == pytest.approx(
        one("select sum(vega) from position_values", "MARKET_MAKER")[0], abs=5
    )
    vega, minimum, delta = map(figure, cells(shown["MARKET_MAKER"], ".liquidation")[-1][2:])
    (cost,) = one("select liquidation_cost from margin", "MARKET_MAKER")
    assert max(vega, minimum) + delta == pytest.approx(cost, abs=1)
    assert {row[0]: figure(row[2]) for row in cells(shown["STOCK_LOAN"], ".haircuts")} == pytest.approx(
        {row["symbol"]: row["haircut"] for row in query(database, "from haircuts where account = 'STOCK_LOAN'")},
        abs=0.00051,
    )
    fallbacks = {name: section.locator(".fallbacks").inner_text() for name, section in shown.items()}
    assert "default treatment: SPROUT" in fallbacks["NEW_LISTING"]
    assert "forecast volatility: CRUDE_PUT" in fallbacks["FUTURES"]
    assert "missing returns: HAZEL" in fallbacks["LONG_STOCKS"]
    # Another account's option on BIRCH has no quote, which is nothing to a holder of the stock.
    assert "None" in fallbacks["ONE_STOCK"]


def test_smiles_are_drawn_at_their_volatilities(demo_report, visit):
    database, out = demo_report
    smile = visit(out).locator(".smiles figure", has_text="CEDAR 2025-07-18").locator(".plot")
    low, high, pixel = extent(smile, "path.smile", "x")
    vols = [
        row["implied_vol"]
        for row in query(database, "from smoothed_options where root = 'CEDAR' and expiry = '2025-07-18'")
        if low - pixel < row["strike"] < high + pixel
    ]
    assert len(vols) > 20
    least, most, pixel = extent(smile, "path.smile", "y")
    assert (least, most) == pytest.approx((min(vols), max(vols)), abs=pixel)
    assert extent(smile, "path.bid", "y")[1] < most < extent(smile, "path.ask", "y")[1]


def test_writing_a_report_imports_no_heavy_package(demo_report, tmp_path):
    script = (
        "import sys, pathlib, tailhouse.report.backtest, tailhouse.report.margin as report\n"
        "report.write_margin_report(*map(pathlib.Path, sys.argv[1:]))\n"
        "print(sorted({'dbt', 'ibis', 'great_expectations', 'pandas'} & set(sys.modules)))"
    )
    arguments = [sys.executable, "-c", script, demo_report[0], tmp_path / "again.html"]
    assert subprocess.run(arguments, capture_output=True, text=True, check=True).stdout == "[]\n"
    assert (tmp_path / "again.html").read_text() == demo_report[1].read_text()
