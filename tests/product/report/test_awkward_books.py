"""The report on books with hostile names, incomplete accounts, and nothing but cash."""

import pytest

from support import quantlib
from support.market import RATE, Market, osi
from support.pages import HOSTILE, cells, fits, sections
from tailhouse.report import margin
from tailhouse.report.margin import write_margin_report
from tailhouse.report.reading import rows as report_rows
from tailhouse.report.smile_chart import quoted_vols
from tailhouse.store.connections import connect

REVERSED = r"RIGHT\u202eبنك"


def stored(run, folder):
    """A database file with every table that the report reads."""
    marts = "member_margin position_values worst_scenarios stress_workings haircuts add_on_charges underlying_models"
    for model in f"{marts} smoothed_options".split():
        run.build(model)
    return run.save(folder)


@pytest.fixture(scope="module")
def awkward(replay, tmp_path_factory):
    """Hostile names, an incomplete account, an account of cash, and a call of a few cents."""
    folder = tmp_path_factory.mktemp("awkward")
    market = Market(folder / "market", replay)
    market.stock("AAA")
    market.chain("AAA", 178, range(70, 135, 5), half_spread=0.1, american=True)
    for name in [*HOSTILE, "BROKEN", "RIGHT\u202eبنك"]:
        market.hold(name, "AAA", -100)
        market.add("accounts", account=name, member=HOSTILE[1], tier="firm")
    market.add("add_ons", account=HOSTILE[0], name=HOSTILE[1], amount=5)
    for n in range(12):
        market.hold("BROKEN", f"<I>LOST{n}", 1)
    market.hold("BUYER", osi("AAA", 178, "C", 120), 10)
    market.hold("CASH", "USD", 1000)
    market.hold("CENTS", "USD", -0.3)
    database = stored(market.run(scenarios=2000), folder)
    write_margin_report(database, folder / "report.html")
    return database, folder / "report.html"


def test_users_text_stays_text(awkward, visit):
    page = visit(awkward[1], width=360)
    assert set(sections(page)) >= {*HOSTILE, REVERSED}
    assert {row[0] for row in cells(page, "#calls")} >= set(HOSTILE)
    assert HOSTILE[1] in sections(page)[HOSTILE[0]].locator(".charges").inner_text()
    assert page.locator("script, img").count() == 0
    assert page.locator("h1").count() == 1
    assert page.locator(".simulated").count() == 0
    assert fits(page)
    page.set_viewport_size({"width": 1280, "height": 900})
    rights = "all => all.map(one => one.getBoundingClientRect().right)"
    ends = sections(page)[REVERSED].locator("summary > *").evaluate_all(rights)
    assert ends == sorted(ends)


def test_input_says_what_each_file_of_positions_was_checked_against(awkward):
    section = awkward[1].read_text(encoding="utf-8").partition('id="input"')[2].partition("<h2")[0]
    assert "positions.csv" in section
    assert "The file gave nothing to reconcile with." in section


def test_incomplete_account_comes_first_and_has_no_figures(awkward, visit):
    page = visit(awkward[1])
    ((name, reasons),) = cells(page, "#incomplete")
    assert name == "BROKEN"
    assert "<I>LOST" in reasons
    assert "5 of 12 are shown" in reasons
    assert page.locator("#incomplete").bounding_box()["y"] < page.locator("#calls").bounding_box()["y"]
    first = cells(page, "#margins")[0]
    assert first[0] == "BROKEN"
    assert set(first[1:]) == {"incomplete", "\N{EM DASH}"}
    assert "BROKEN" not in sections(page)
    for total in ("#required", "#called"):
        assert "leaves out 1 incomplete account" in page.inner_text(total)
    assert cells(page, "#members")[0][2:] == ["1 incomplete", "\N{EM DASH}"]


def test_cash_has_no_distribution_and_a_call_of_cents_is_not_zero(awkward, visit):
    page = visit(awkward[1])
    assert "0 in every scenario" in sections(page)["CASH"].inner_text()
    assert {row[0]: row[-1] for row in cells(page, "#calls")}["CENTS"] == "0.30"


def test_run_without_a_complete_account_shows_no_total(market, tmp_path, visit):
    market.stock("AAA")
    market.hold("BROKEN", "LOST", 1)
    write_margin_report(stored(market.run(scenarios=2000), tmp_path), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.inner_text("#required b") == page.inner_text("#called b") == "Unknown"
    assert [row[0] for row in cells(page, "#incomplete")] == ["BROKEN"]


def test_accounts_beyond_the_limit_stay_in_the_overview(awkward, tmp_path, visit, monkeypatch):
    monkeypatch.setattr(margin, "_DETAILED_ACCOUNTS", 2)
    write_margin_report(awkward[0], tmp_path / "short.html")
    page = visit(tmp_path / "short.html")
    assert len(sections(page)) == page.locator("#margins a").count() == 2
    assert len(cells(page, "#margins")) == 9
    assert "2 of 8 are shown" in page.inner_text("main")


def test_volatility_of_an_american_quote_reprices_it(awkward):
    with connect(awkward[0]) as connection:
        (smile,) = report_rows(connection, "smiles", underlyings=1, expiries=1, deviations=4)
    assert len(smile["strikes"]) == 13
    for side, offset in (("bid", -0.1), ("ask", 0.1)):
        for strike, vol in zip(smile["strikes"][2:], quoted_vols(smile, side)[2:], strict=True):
            sign = 1 if strike > smile["forward"] else -1
            middle, price = (
                quantlib.option_of(sign, 100.0, strike, sigma, 178, RATE, american=True).NPV() for sigma in (0.25, vol)
            )
            assert price == pytest.approx(middle + offset, abs=0.01)
