"""A backtest's days against whole runs, and its profits against the prices."""

import shutil
from datetime import date, timedelta

import duckdb
import numpy as np
import pytest

from support.market import AS_OF, DAYS, RATE, Market, osi
from tailhouse.backtest.batch import Batch
from tailhouse.backtest.days import DayRunner
from tailhouse.backtest.engine import Span, add_backtest
from tailhouse.backtest.shared import ON_EACH_DAY
from tailhouse.ingest.errors import BuildError
from tailhouse.replay.engine import Replay

FIRST, EX_DATE, EXPIRY = DAYS[-8], DAYS[-6], DAYS[-6]
LATER = EXPIRY + timedelta(30)
SCENARIOS = 1000
CRUDE_PUT = {"symbol": "PUT", "kind": "futures_option", "underlying": "CLK24", "expiry": LATER}
CRUDE_PUT |= {"option_type": "P", "strike": 80, "exercise": "european"}


@pytest.fixture(scope="module")
def world(tmp_path_factory, replay):
    """A market in which, within the days tested, a dividend goes ex, a future rolls, and a coupon is paid."""
    market, random = Market(tmp_path_factory.mktemp("backtest") / "market", replay), np.random.default_rng(6)
    closes = {symbol: [row["close"] for row in market.stock(symbol, volume=1e6)] for symbol in ("AAA", "SPX", "OTHER")}
    closes["NEW"] = [row["close"] for row in market.stock("NEW", days=7)]
    market.add("corporate_actions", ex_date=EX_DATE, symbol="AAA", kind="dividend", amount=2)
    expiries = [EXPIRY + timedelta(30 * n) for n in range(-12, 3)]
    settles = {}
    for n, day in enumerate(DAYS[-230:]):
        for expiry in [expiry for expiry in expiries if expiry >= day][:2]:
            settles[day, expiry] = 70 + n / 20 + (expiry - day).days / 30 + random.normal()
            market.add("futures_prices", date=day, product="CL", expiry=expiry, settle=settles[day, expiry])
    market.add("treasuries", symbol="NOTE", coupon_pct=6, issued=date(2020, 1, 1), maturity=EX_DATE.replace(year=2030))
    for day in DAYS[-8:]:
        market.add("prices", date=day, symbol="NOTE", close=100)
    for day in DAYS[-6:]:
        for kind, value in (("C", 4 + day.day / 10), ("P", 3)):
            market.add("option_quotes", date=day, symbol=osi("SPX", 60, kind, 100), bid=value - 0.01, ask=value + 0.01)
    for row in [
        ("STOCK", "AAA", 100),
        ("CRUDE", "CLK24", 2),
        ("BOND", "NOTE", 1e6),
        ("PUT", osi("SPX", 60, "P", 100), 1),
    ]:
        market.hold(*row)
    market.add("rates", date=DAYS[-5], kind="swap", tenor="2Y", rate_pct=9)
    market.hold("CALL", osi("SPX", 60, "C", 100), 1)
    return market, closes, settles


def backtest(market, tmp_path, span, threads=1, **settings):
    database = market.run(scenarios=SCENARIOS, **settings).save(tmp_path, ["margin"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILHOUSE_THREADS", str(threads))
        add_backtest(database, span, lambda *step: None)
    with duckdb.connect(database, read_only=True) as connection:
        rows = connection.sql("from backtest_days").to_arrow_table().to_pylist()
    shutil.rmtree(tmp_path)
    return {(row["account"], row["date"]): row for row in rows}


@pytest.fixture(scope="module")
def fixed(world, tmp_path_factory):
    span = Span(FIRST, AS_OF, constant_dollars=False, sized_on=AS_OF)
    return backtest(world[0], tmp_path_factory.mktemp("fixed"), span, threads=2)


def test_a_day_equals_a_run_as_of_that_day(world, fixed):
    for day in (DAYS[-5], DAYS[-3]):
        for account, row in world[0].run(scenarios=SCENARIOS, as_of=day).by("margin", "account").items():
            for name in ("var", "es", "total"):
                assert fixed[account, day][name] == pytest.approx(row[name], rel=1e-9), (account, day)


def test_realized_profit_counts_dividends_coupons_and_rolls(world, fixed):
    _, closes, settles = world
    aaa = closes["AAA"]
    assert fixed["STOCK", FIRST]["realized_pnl"] == pytest.approx(100 * (aaa[-6] + 2 - aaa[-8]))
    assert fixed["STOCK", DAYS[-5]]["realized_pnl"] == pytest.approx(100 * (aaa[-3] - aaa[-5]))
    assert fixed["BOND", FIRST]["realized_pnl"] == pytest.approx(30_000 * (DAYS[-6] - FIRST).days / 182)
    assert fixed["CRUDE", DAYS[-7]]["realized_pnl"] == pytest.approx(
        2000 * (settles[EXPIRY, EXPIRY] - settles[DAYS[-7], EXPIRY])
    )
    assert fixed["CRUDE", EXPIRY]["realized_pnl"] == pytest.approx(
        2000 * (settles[DAYS[-4], LATER] - settles[EXPIRY, LATER])
    )
    assert fixed["CALL", DAYS[-5]]["realized_pnl"] == pytest.approx(10 * (DAYS[-3].day - DAYS[-5].day), abs=2)
    assert ("PUT", FIRST) not in fixed
    assert (fixed["STOCK", AS_OF]["realized_pnl"], "no market price" in fixed["STOCK", AS_OF]["reason"]) == (None, True)


def test_baselines_come_from_the_books_own_past(world, fixed):
    aaa = 100 * np.array(world[1]["AAA"][:-7])
    row, losses = fixed["STOCK", FIRST], np.sort((aaa[:-2] - aaa[2:])[-500:])
    variance = np.average(np.diff(aaa)[::-1][:400] ** 2, weights=0.94 ** np.arange(400))
    assert (row["historical_var"], row["ewma_var"]) == pytest.approx((losses[-5], 2.326348 * np.sqrt(2 * variance)))


@pytest.fixture(scope="module")
def sized(world, tmp_path_factory, replay):
    """A market, and its days in constant dollars. The backtest alone has every close raised after DAYS[-5]."""
    folder = tmp_path_factory.mktemp("sized")
    market = Market(folder / "market", replay)
    market.tables |= {name: list(world[0].tables[name]) for name in ("prices", "futures_prices")}
    market.stock("WILD", own_vol=0.09)
    market.add("contracts", **CRUDE_PUT)
    for day in DAYS[-8:]:
        market.add("implied_vols", date=day, symbol="CLK24", tenor="1M", delta=0.5, vol=0.3)
    for row in [("SPREAD", "CLJ24", 1), ("SPREAD", "CLK24", -1), ("HEDGED", "PUT", 1e-9), ("HEDGED", "CLK24", 1)]:
        market.hold(*row)
    market.hold("STOCK", "AAA", 100)
    market.hold("NEW", "NEW", 100)
    prices = market.tables["prices"]
    market.tables["prices"] = [row | {"close": row["close"] * (1.3 if row["date"] > DAYS[-5] else 1)} for row in prices]
    days = backtest(market, folder / "days", Span(FIRST, DAYS[-3]))
    market.tables["prices"] = prices
    return market, days


def test_dollars_stay_constant_a_new_listing_sees_every_stock_and_later_data_changes_nothing(world, sized):
    (market, days), closes = sized, world[1]
    assert "NEW is unknown" in days["NEW", FIRST]["reason"]
    market.hold("STOCK_THEN", "AAA", 100 * closes["AAA"][-8] / closes["AAA"][-5])
    market.hold("NEW_THEN", "NEW", 100 * closes["NEW"][-7] / closes["NEW"][-5])
    whole = market.run(scenarios=SCENARIOS, as_of=DAYS[-5]).by("margin", "account")
    for account in ("STOCK", "NEW"):
        for name in ("es", "total"):
            assert days[account, DAYS[-5]][name] == pytest.approx(whole[f"{account}_THEN"][name], rel=1e-9)


def test_futures_keep_their_ranks_though_expired_since_and_an_options_hedge_is_not_rolled(world, sized):
    (market, days), settles = sized, world[2]
    first = market.run(scenarios=SCENARIOS, as_of=FIRST).column("es")
    assert days["SPREAD", FIRST]["es"] == pytest.approx(first["SPREAD"], rel=1e-9)
    assert days["HEDGED", DAYS[-5]]["realized_pnl"] == pytest.approx(
        1000 * (settles[DAYS[-3], LATER] - settles[DAYS[-5], LATER])
    )


@pytest.fixture(scope="module")
def futures(world, tmp_path_factory, replay):
    """A market, and its days at constant quantities. The third contract is listed days after the first has expired."""
    folder = tmp_path_factory.mktemp("futures")
    market = Market(folder / "market", replay)
    market.tables["prices"] = world[0].tables["prices"]
    market.tables["futures_prices"] = [
        row for row in world[0].tables["futures_prices"] if row["expiry"] <= LATER or row["date"] >= DAYS[-3]
    ]
    market.add("products", root="QM", kind="future", underlying="CL", multiplier=500)
    market.add("contracts", **CRUDE_PUT)
    market.add("securities", symbol="SPX", dividend_yield_pct=100 * RATE)
    books = {
        "SECOND": {"CLK24": 1},
        "CLOSED": {"CLK24": 1, "PUT": 0, "CLM24": 0},
        "MINI": {"CLK24": 1, "QMK24": -2},
        "UNLISTED": {"CLM24": 1},
        "CASH": {"USD": 100},
        "INDEX": {"ESM24": 1},
    }
    for account, book in books.items():
        for symbol, quantity in book.items():
            market.hold(account, symbol, quantity)
    return market, backtest(market, folder / "days", Span(FIRST, DAYS[-3], constant_dollars=False))


def test_an_index_future_without_settlements_is_tested_at_its_forward(world, futures):
    market, closes, day = futures[0], world[1]["SPX"], futures[1]["INDEX", DAYS[-5]]
    assert day["realized_pnl"] == pytest.approx(50 * (closes[-3] - closes[-5]))
    assert day["es"] == pytest.approx(market.run(scenarios=SCENARIOS, as_of=DAYS[-5]).column("es")["INDEX"], rel=1e-9)


def test_an_account_is_tested_whatever_others_hold_or_it_has_closed(world, futures):
    settles, days = world[2], futures[1]
    gain = 1000 * (settles[DAYS[-6], LATER] - settles[FIRST, LATER])
    assert [days[name, FIRST]["realized_pnl"] for name in ("SECOND", "MINI", "CASH")] == pytest.approx([gain, 0, 0])
    for day in DAYS[-8:-2]:
        assert days["CLOSED", day] | {"account": "SECOND"} == days["SECOND", day]
    assert days["SECOND", DAYS[-5]]["total"] is None
    assert "CLK24 is held as contract 2 on the curve of CL" in days["SECOND", DAYS[-5]]["reason"]
    assert days["SECOND", DAYS[-3]]["total"] > 0


def test_days_far_apart_read_only_recent_history(tmp_path, replay, monkeypatch):
    market, days = Market(tmp_path / "market", replay), [DAYS[-27], DAYS[-15], DAYS[-3]]
    settings = {"calibration_days": 180, "copula_days": 180, "monthly_calibration": True}
    rows = {symbol: market.stock(symbol, volume=1e6) for symbol in ("SPX", "COPIED", "PAYER")}
    # Two long stretches of copied closes. On the first day, the later one is not yet long.
    for start, end in ((-150, -90), (-30, -22)):
        for row in rows["COPIED"][start:end]:
            row["close"] = rows["COPIED"][start]["close"]
    for n, row in enumerate(rows["PAYER"]):
        row |= {"adj_close": row["close"] * 1.01 ** (n // 63), "volume": 100 + n**2}
    for day in DAYS[-30:]:
        for symbol in ("SPX", "PAYER"):
            market.add("implied_vols", date=day, symbol=symbol, tenor="1M", delta=0.5, vol=0.3)
    for symbol in ("COPIED", "PAYER", osi("PAYER", 90, "P", 100)):
        market.hold(symbol, symbol, 1000)
    sizes = []

    def run(runner, days, run=DayRunner.run):
        parts = run(runner, days)
        if days.are_margined:
            sizes.extend(runner._lean.rows("select max(len(pnl)), max(age) from memory.account_pnl, memory.returns"))
        return parts

    monkeypatch.setattr(DayRunner, "run", run)
    found = backtest(market, tmp_path / "days", Span(days[0], days[-1], 12, constant_dollars=False), **settings)
    # No list of profits is kept, and no returns from the start of the calendar, which has 370 days.
    assert [(profits, age < 330) for profits, age in sizes] == [(0, True)]
    assert all(row["realized_pnl"] for (account, _), row in found.items() if account != "COPIED")
    # The backtest itself checks the middle day.
    for day in (days[0], days[-1]):
        totals = market.run(scenarios=SCENARIOS, as_of=day, **settings).column("total")
        assert {account: found[account, day]["total"] for account in totals} == pytest.approx(totals, rel=1e-9)
        assert all(totals.values())


def test_every_model_has_the_same_rows_in_a_batch_as_on_its_day_alone(demo):
    """The simulated market has quotes on its last day only, so rows that leaked between days would show."""
    database = (demo[1] / "tailhouse.duckdb").resolve()
    batch, alone = Batch(database), Replay(database)
    days = [day for (day,) in alone.rows("select date from tailhouse.calendar where age in (0, 1, 30)")]
    for replay in (batch, alone):
        replay.keep("curve_fits")
        replay.replace("input_settings", "select * replace (200 as scenarios) from tailhouse.input.settings")
    batch.as_of(days)
    batch.build("margin")
    models = [name for (name,) in batch.rows("select table_name from duckdb_columns() where column_name = '_day'")]
    models.remove("_days")
    assert len(models) >= 80

    def digests(replay, rows_of):
        each = (f"select '{name}', count(*), sum(hash(one)) from ({rows_of(name)}) as one" for name in models)
        return {name: digest for name, *digest in replay.rows(" union all ".join(each))}

    for day in days:
        alone.replace("settings", "select * replace (?::date as as_of) from input_settings", [day])
        among = digests(batch, f"select * exclude (_day) from {{}} where _day = '{day}'".format)
        assert among == digests(alone, lambda name: f"from {alone.build(name)}"), day


@pytest.mark.parametrize(
    "query",
    [
        "with today as (from {horizon}) select date from {calendar} where date in (select as_of from today)",
        "select date from {calendar} as days semi join {horizon} as today on days.date = today.as_of",
    ],
)
def test_sql_that_duckdb_cannot_batch_is_run_day_by_day(demo, query):
    batch, days = Batch((demo[1] / "tailhouse.duckdb").resolve()), [date(2025, 6, 2), date(2025, 6, 3)]
    batch.as_of(days)
    assert sorted(batch.rows(batch.sql(query))) == [(day, day) for day in days]


def test_a_backtest_whose_batches_go_wrong_is_refused(market, tmp_path, monkeypatch):
    market.stock("AAA")
    market.hold("A", "AAA", 100)
    monkeypatch.setitem(ON_EACH_DAY, "stg_prices", "select _day, whole.* from {whole} as whole, _days")
    with pytest.raises(BuildError, match="among other days"):
        backtest(market, tmp_path / "days", Span(FIRST, DAYS[-6]))
