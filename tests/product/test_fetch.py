"""`tailhouse fetch` through the real yfinance, whose requests get made-up answers. Nothing reaches the network."""

import json
import sys
from datetime import UTC, date, datetime
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
import yfinance
from yfinance.data import YfData
from yfinance.exceptions import YFRateLimitError

from support.reading import load, write
from tailhouse import InputError
from tailhouse.ingest.fetch import fetch_market

DAYS = [date(2024, 3, day) for day in (11, 12, 13, 14)]
EXPIRIES = [date(2024, 3, 15), date(2024, 3, 22), date(2024, 3, 28), date(2024, 4, 19)]
EVENING = datetime(2024, 3, 14, 22, tzinfo=UTC)


def seconds(day, hour=0):
    return int(datetime(day.year, day.month, day.day, hour, tzinfo=UTC).timestamp())


class Service:
    """Answers in the shape that yfinance parses."""

    def __init__(self):
        self.known = {"XYZ", "BRK-B", "^GSPC", "^SPX", "^RUT", "^VIX", "^VVIX"}
        self.refusals, self.ask, self.waits, self.said, self.requests = 0, 1.5, [], [], 0
        self.currencies, self.unquoted, self.asked, self.fund = {}, set(), set(), None
        self.reports = {}

    def get(self, url, params=None, timeout=None):
        self.requests += 1
        if self.refusals:
            self.refusals -= 1
            raise YFRateLimitError
        if "/calendar/earnings" in url:
            return self.calendar(url.partition("symbol=")[2].partition("&")[0])
        name, _, expiry = unquote(url).rsplit("/", 1)[1].partition("?date=")
        self.asked.add(name)
        if name not in self.known:
            answer = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data found"}}}
        else:
            answer = self.chart(name) if "/chart/" in url else self.chain(name, int(expiry or seconds(EXPIRIES[0])))
        return SimpleNamespace(text=json.dumps(answer), json=lambda: answer, status_code=200)

    def calendar(self, name):
        names = ("Symbol", "Company", "Earnings Date", "EPS Estimate", "Reported EPS", "Surprise (%)")
        header = "".join(f"<th>{cell}</th>" for cell in names)
        rows = [
            "".join(f"<td>{cell}</td>" for cell in (name, "Made Up", stamp, 1.5, "-", "-"))
            for stamp in self.reports.get(name, ())
        ]
        table = f"<table>{''.join(f'<tr>{row}</tr>' for row in (header, *rows))}</table>"
        return SimpleNamespace(text=table if rows else "<p>Nothing</p>", status_code=200)

    def chart(self, name):
        stamps, closes = [seconds(day, 14) for day in DAYS], [50.0, 51.0, 50.5, 52.0]
        adjusted = [49.5, 50.5, 50.5, 52.0]
        meta = {"symbol": name, "validRanges": ["1d"], "priceHint": 2}
        meta["instrumentType"] = "EQUITY" if name in self.reports else "ETF"
        meta["currency"] = self.currencies.get(name, "USD")
        events = {
            "dividends": {"a": {"amount": 0.5, "date": stamps[2]}},
            "splits": {"a": {"numerator": 2, "denominator": 1, "splitRatio": "2:1", "date": stamps[1]}},
        }
        if self.fund:
            closes, dividend, gain = self.fund
            adjusted = [close * (1 - (dividend + gain) / closes[1]) for close in closes[:2]] + closes[2:]
            paid = {"dividends": dividend, "capitalGains": gain}
            events = {kind: {"a": {"amount": amount, "date": stamps[2]}} for kind, amount in paid.items()}
        quote = dict.fromkeys(("open", "high", "low", "close"), closes) | {"volume": [100] * 4}
        result = {
            "meta": meta | {"exchangeTimezoneName": "America/New_York"},
            "timestamp": stamps,
            "indicators": {"quote": [quote], "adjclose": [{"adjclose": adjusted}]},
        }
        return {"chart": {"result": [result | ({"events": events} if name == "XYZ" else {})], "error": None}}

    def chain(self, name, expiry):
        start = f"{name.strip('^').replace('-', '')}{datetime.fromtimestamp(expiry, UTC):%y%m%d}"
        options = {
            side: [
                {"contractSymbol": f"{start}{side[0].upper()}00050000", "bid": 0, "lastTradeDate": 1}
                | {"ask": 0 if (side, start[-4:]) in self.unquoted else self.ask}
            ]
            for side in ("calls", "puts")
        }
        result = {
            "expirationDates": list(map(seconds, EXPIRIES)),
            "quote": {"regularMarketPrice": 52},
            "options": [options],
        }
        return {"optionChain": {"result": [result]}}

    def fetch(self, folder, *symbols, now=EVENING):
        write(folder / "positions.csv", "symbol,quantity\n" + "".join(f"{symbol},1\n" for symbol in symbols))
        return fetch_market(folder, (), self.said.append, now)


@pytest.fixture
def service(monkeypatch, tmp_path_factory):
    service = Service()
    yfinance.set_tz_cache_location(str(tmp_path_factory.mktemp("zones")))
    monkeypatch.setattr(YfData, "_make_request", lambda *_, **__: pytest.fail("a request went to the network"))
    for method in ("get", "cache_get"):
        monkeypatch.setattr(YfData, method, service.get)
    monkeypatch.setattr("tailhouse.ingest.yahoo.time", SimpleNamespace(sleep=service.waits.append))
    return service


def downloads(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.glob("*/yahoo/*")}


def test_what_is_fetched_is_what_the_positions_need(service, tmp_path):
    assert service.fetch(tmp_path, "XYZ240322C00050000", "BRKB240419P00050000", "SPXW240419P00050000", "USD", "ESM24")
    rows = load(tmp_path, {}).sql
    assert {symbol for (symbol,) in rows("select symbol from input.prices").fetchall()} == {
        "XYZ",
        "BRK-B",
        "SPX",
        "RUT",
        "VIX",
        "VVIX",
    }
    first = rows("select date, close, adj_close from input.prices where symbol = 'XYZ' order by date").fetchone()
    assert first == (DAYS[0], 50, 49.5)
    assert rows("select ex_date, kind, amount from input.corporate_actions").fetchall() == [
        (DAYS[1], "split", 2),
        (DAYS[2], "dividend", 0.5),
    ]
    calls = rows("select date, symbol[4:9], ask, underlying_price from input.option_quotes where symbol like 'XYZ%C%'")
    assert calls.fetchall() == [(DAYS[-1], expiry, 1.5, 52) for expiry in ("240315", "240322", "240419")]
    assert rows("select count(distinct symbol[:3]) from input.option_quotes").fetchall() == [(3,)]
    assert any("ESM24 is not fetched" in line for line in service.said)


def test_a_failure_keeps_the_earlier_files_and_stops_no_other_symbol(service, tmp_path):
    service.fetch(tmp_path, "XYZ240322C00050000", "SPX240419P00050000")
    before = downloads(tmp_path)
    service.known.remove("XYZ")
    service.ask = 0
    assert not service.fetch(tmp_path, "XYZ240322C00050000", "SPX240419P00050000", "BRK.B")
    after = downloads(tmp_path)
    assert after.pop("prices/yahoo/BRK-B.csv")
    assert after == before
    assert "Not fetched: XYZ, the chain of XYZ, the chain of ^SPX" in service.said[-1]


def test_it_backs_off_and_then_gives_up(service, tmp_path):
    service.refusals = 2
    assert service.fetch(tmp_path, "XYZ")
    assert service.waits == [15, 60]
    service.refusals, service.requests = 1000, 0
    assert not service.fetch(tmp_path, "XYZ")
    assert (service.waits[2:], service.requests) == ([15, 60, 240], 4)


def test_the_users_own_prices_stand_and_a_day_that_has_not_opened_is_left_out(service, tmp_path):
    write(tmp_path / "prices.csv", "date,symbol,close\n2024-03-13,XYZ,7\n")
    assert service.fetch(tmp_path, "XYZ", now=datetime(2024, 3, 14, 12, tzinfo=UTC))
    rows = load(tmp_path, {}).sql("select max(date), sum(close) filter (symbol = 'XYZ') from input.prices")
    assert rows.fetchall() == [(DAYS[-2], 7)]


def test_without_yfinance_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    with pytest.raises(InputError, match="pip install yfinance"):
        Service().fetch(tmp_path, "XYZ")


def test_an_option_on_a_future_or_a_currency_does_not_fetch_the_stock_of_that_name(service, tmp_path):
    write(
        tmp_path / "contracts.csv",
        "symbol,kind,underlying,expiry\nOIL,futures_option,CLN24,2024-06-14\nGOLD,futures_option,GCQ24,2024-06-14\n"
        "FRANC,currency,CHF,2024-06-14\nMINI,futures_option,ESM24,2024-06-14\nFLEX,flex,XYZ,2024-06-14\n",
    )
    assert service.fetch(tmp_path, "OIL", "GOLD", "FRANC", "MINI", "FLEX")
    assert service.asked == {"XYZ", "^GSPC", "^RUT", "^VIX", "^VVIX"}
    assert {line.split()[0] for line in service.said if "is not fetched" in line} == {"OIL", "GOLD", "FRANC", "MINI"}


def test_a_chain_that_is_mostly_zeros_is_refused_and_one_that_is_fading_does_not_replace_a_good_one(service, tmp_path):
    service.unquoted = {("calls", "0315"), ("puts", "0315"), ("puts", "0419")}
    assert not service.fetch(tmp_path, "XYZ240419C00050000")
    assert any("an ask for 1 of 4 options" in line for line in service.said)
    assert not (tmp_path / "option_quotes").exists()
    for unquoted, is_stored in [({("puts", "0419")}, True), (set(), True), ({("puts", "0419")}, False)]:
        service.unquoted = unquoted
        assert service.fetch(tmp_path, "XYZ240419C00050000") == is_stored
    assert load(tmp_path, {}).sql("select ask from input.option_quotes").fetchall() == [(1.5,)] * 4


@pytest.mark.parametrize("shown", [6, 1], ids=["inside the dividend", "beside it"])
def test_a_funds_capital_gain_counts_once(service, tmp_path, shown):
    """The fund pays an income of 1 and a gain of 5, and its price does nothing else."""
    service.fund = [100, 100, 94, 94], shown, 5
    assert service.fetch(tmp_path, "XYZ")
    rows = load(tmp_path, {}).sql
    assert rows("select list(adj_close) from input.prices where symbol = 'XYZ'").fetchone()[0] == pytest.approx(
        [94] * 4
    )
    assert rows("select amount from input.corporate_actions").fetchall() == [(1,)]


def test_a_dividend_that_is_larger_than_the_gain_beside_it_stands(service, tmp_path):
    service.fund = [100, 100, 89, 89], 6, 5
    assert service.fetch(tmp_path, "XYZ")
    assert load(tmp_path, {}).sql("select amount from input.corporate_actions").fetchall() == [(6,)]


def test_prices_in_another_currency_are_not_stored(service, tmp_path):
    service.currencies = {"VOD.L": "GBp", "7203.T": "JPY", "^FTSE": "GBP", "CSPX.L": "USD"}
    service.known |= service.currencies.keys()
    assert not service.fetch(tmp_path, *service.currencies)
    assert {path.stem for path in tmp_path.glob("prices/yahoo/*")} == {"CSPX-L", "SPX", "RUT", "VIX", "VVIX"}
    assert any("VOD-L was not fetched: it is priced in GBp" in line for line in service.said)


def test_a_stocks_past_and_coming_earnings_dates_are_fetched(service, tmp_path):
    service.reports["XYZ"] = [
        "April 25, 2024 at 4 PM EDT",
        "January 25, 2024 at 6 AM EST",
        "October 26, 2023 at 12 AM EDT",
        "July 27, 2023 at 4 PM EDT",
    ]
    write(tmp_path / "events.csv", "date,symbol,kind,timing\n2023-07-28,XYZ,earnings,before_open\n")
    assert service.fetch(tmp_path, "XYZ240322C00050000", "BRK.B")
    assert load(tmp_path, {}).sql("select date, symbol, kind, timing from input.events order by 1").fetchall() == [
        (date(2023, 7, 28), "XYZ", "earnings", "before_open"),
        (date(2023, 10, 26), "XYZ", "earnings", None),
        (date(2024, 1, 25), "XYZ", "earnings", "before_open"),
        (date(2024, 4, 25), "XYZ", "earnings", "after_close"),
    ]
    assert [line for line in service.said if "earnings" in line] == ["XYZ: 3 earnings dates. The next is 2024-04-25."]

    before = downloads(tmp_path)
    for stamps, is_whole, warning in [([], True, "lists no earnings dates"), (["Soon EST"], False, "were not fetched")]:
        service.reports["XYZ"] = stamps
        assert service.fetch(tmp_path, "XYZ") == is_whole
        assert any(warning in line for line in service.said)
        assert downloads(tmp_path) == before


def test_a_stock_with_prices_of_its_own_gets_its_dates_and_a_warning_if_none_is_to_come(service, tmp_path):
    service.reports["OWN"] = ["January 25, 2024 at 4 PM EST"]
    write(tmp_path / "prices.csv", "date,symbol,close\n2024-03-14,OWN,10\n")
    assert service.fetch(tmp_path, "OWN")
    assert load(tmp_path, {}).sql("select date from input.events").fetchall() == [(date(2024, 1, 25),)]
    assert any("none to come" in line for line in service.said)


def test_books_with_dates_get_the_data_of_all_that_any_of_them_held(service, tmp_path):
    service.reports["XYZ"] = ["April 25, 2024 at 4 PM EDT"]
    rows = "2024-03-11,A,BRK.B,5\n2024-03-11,A,SPXW240311P00050000,1\n2024-03-13,A,XYZ240328C00050000,-1\n"
    write(tmp_path / "positions.csv", "book_date,account,symbol,quantity\n" + rows)
    assert fetch_market(tmp_path, (), service.said.append, EVENING)
    rows = load(tmp_path, {"tailhouse.toml": "as_of = 2024-03-13"}).sql
    assert {"BRK-B", "XYZ"} < {symbol for (symbol,) in rows("select symbol from input.prices").fetchall()}
    assert rows("select ask from input.option_quotes join input.positions using (symbol)").fetchall() == [(1.5,)]
    assert rows("select symbol from input.events").fetchall() == [("XYZ",)]
