"""Scheduled events: their jumps, their part of implied variance, and those that only quotes show."""

import math
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from support import references
from support.market import AS_OF, DAYS, RATE, osi
from support.results import paths, pnl
from tailhouse.replay.what_if import open_replay, what_if

POINTS = ("open_1", "close_1", "open_2", "close_2")


def schedule(market, symbol, days, timing=None, move=None, kind="earnings"):
    market.add("events", date=AS_OF + timedelta(days), symbol=symbol, kind=kind, timing=timing, move=move)


def steps(run, symbol):
    """The log returns of both nights and both sessions, in order."""
    path = paths(run, symbol)
    return np.diff(np.log([np.full(10_000, path["spot"]), *(path[point] for point in POINTS)]), axis=0)


def sessions_to(days):
    return np.busday_count(AS_OF + timedelta(1), AS_OF + timedelta(days + 1), holidays=["2024-03-29"])


def quote(market, root, daily_vol, jump=0.0, jump_day=1, expiries=(3, 10, 17, 38), **terms):
    """Chains whose variance is that much each trading day, plus one jump."""
    for days in expiries:
        variance = daily_vol**2 * sessions_to(days) + jump**2 * (days >= jump_day)
        market.chain(root, days, range(80, 121, 5), vol=math.sqrt(variance * 365 / days), half_spread=0.002, **terms)


def findings(run):
    return {row["check_name"]: row["message"] for row in run.rows("data_quality", "severity = 'warning'")}


def test_a_jump_comes_at_the_right_open_and_is_fat_tailed_and_mostly_the_stocks_own(market):
    cases = {
        "TONIGHT": (0, "after_close", [0]),
        "TOMORROW": (1, "before_open", [0]),
        "THEN": (1, "after_close", [2]),
        "EITHER": (1, None, [0, 2]),
        "TODAY": (0, None, [0]),
        "PASSED": (0, "before_open", []),
        "BEYOND": (2, "after_close", []),
    }
    for symbol, (days, timing, _) in cases.items():
        market.stock(symbol)
        market.hold(symbol, symbol, 100)
        schedule(market, symbol, days, timing, move=0.1)
    # Of two calendars that disagree, the greater move counts.
    schedule(market, "TONIGHT", 0, "after_close", move=0.02)
    run, calm = market.run(), market.run(scheduled_events=False)
    for symbol, (_, _, nights) in cases.items():
        added = steps(run, symbol).var(axis=1) - steps(calm, symbol).var(axis=1)
        assert added == pytest.approx([0.01 * (n in nights) for n in range(4)], abs=0.0006), symbol
    one, other = (steps(run, symbol)[0] - steps(calm, symbol)[0] for symbol in ("TONIGHT", "TOMORROW"))
    assert np.quantile(one, 0.01) == pytest.approx(0.1 * stats.t.ppf(0.01, 4) / math.sqrt(2), rel=0.02)
    assert stats.spearmanr(one, other)[0] == pytest.approx(0.1, abs=0.04)

    added = run.by("event_margins", "account")
    assert added.keys() == {symbol for symbol, case in cases.items() if case[2]}
    assert added["THEN"]["total_without_events"] == pytest.approx(calm.column("total")["THEN"], rel=1e-9)
    assert added["THEN"]["total"] == run.column("total")["THEN"]
    listed = {row["symbol"]: (row["day"], row["move"]) for row in run.rows("account_events")}
    assert (listed["THEN"], listed["BEYOND"], "PASSED" in listed) == ((2, 0.1), (None, 0.1), False)


def test_past_jumps_size_the_next_and_do_not_raise_the_margin_once_they_have_passed(market):
    for symbol in ("AAA", "STALE"):
        rows = market.stock(symbol)
        market.hold(symbol, symbol, 100)
        for n, age in enumerate(range(0, 690, 63)):
            for row in rows[: -1 - age]:
                row["close"] *= math.exp(0.15 * (-1) ** n)
            if symbol == "AAA" or age > 100:
                schedule(market, symbol, (DAYS[-1 - age] - AS_OF).days, "before_open")
    schedule(market, "AAA", 91, "before_open")
    market.stock("NEW")
    market.hold("NEW", "NEW", 100)
    schedule(market, "NEW", 60, "before_open")
    run, raw = market.run(), market.run(scheduled_events=False)

    moves, ordinary = run.by("account_events", "symbol"), math.sqrt(1.5 * (0.009**2 + 0.012**2))
    assert moves["NEW"]["move"] == pytest.approx(3 * ordinary, rel=0.1)
    assert 0.11 < moves["AAA"]["move"] < 0.15
    fitted, unfitted = (one.by("risk_factors", "factor") for one in (run, raw))
    assert fitted["AAA"]["forecast_vol"] < 1.2 * ordinary < unfitted["AAA"]["forecast_vol"]
    assert fitted["AAA"]["floor_vol"] == pytest.approx(unfitted["AAA"]["floor_vol"], rel=0.01)
    assert run.column("total")["STALE"] == raw.column("total")["STALE"]
    assert "1 held stock, STALE, has" in findings(run)["unseen_events"]
    assert "unseen_events" not in findings(raw)


def test_a_calendar_that_skips_a_quarter_or_a_chain_of_far_expiries_cannot_see_a_report(market):
    for symbol in ("AGAP", "BFAR", "NEAR", "NEXT"):
        market.stock(symbol)
        market.hold(symbol, symbol, 100)
    for days in (-91, 91):
        schedule(market, "AGAP", days)
    schedule(market, "NEXT", 60)
    quote(market, "BFAR", 0.02, expiries=(17, 38))
    quote(market, "NEAR", 0.02, expiries=(10, 38))
    assert "2 held stocks, such as AGAP" in findings(market.run())["unseen_events"]


def test_an_event_that_no_jump_is_modelled_for_leaves_its_holder_without_a_margin(market):
    for symbol in ("CL", "VIX"):
        market.stock(symbol)
    for product, days, price in (("CL", 41, 80), ("VX", 36, 15), ("NG", 44, 2)):
        market.add("futures_prices", date=AS_OF, product=product, expiry=AS_OF + timedelta(days), settle=price)
    for symbol in ("CLK24", "VXJ24", "NGK24", "CL"):
        market.hold(symbol, symbol, 1)
    schedule(market, "CL", 1, kind="OPEC")
    schedule(market, "VIX", 2, "before_open", kind="election")
    schedule(market, "NG", 3, kind="storage")
    schedule(market, "NG", 1)
    reasons = {account: reason for account, reason in market.run().column("reason").items() if reason}
    assert reasons.keys() == {"CLK24", "VXJ24"}
    assert "add_ons" in reasons["CLK24"]


@pytest.mark.parametrize(("jump_day", "is_dated"), [(1, True), (1, False), (7, True), (7, False)])
def test_an_events_variance_stays_whole_until_its_date_and_then_goes(market, jump_day, is_dated):
    market.stock("AAA")
    quote(market, "AAA", 0.02, jump=0.08, jump_day=jump_day)
    if is_dated:
        schedule(market, "AAA", jump_day, "before_open")
    # The second has no quotes.
    for days in (17, 24):
        market.hold(str(days), osi("AAA", days, "C", 100), 0.01)
    market.add("securities", symbol="AAA", vol_of_vol=0.01)
    run = market.run(skew_noise=0, term_residuals=(0, 0, 0, 0))

    def value(spot, days, elapsed):
        variance = 0.02**2 * (sessions_to(days) - elapsed) + 0.08**2 * (jump_day > elapsed)
        years = (days - elapsed) / 365
        return references.black(
            1, spot * math.exp(RATE * years), 100, math.sqrt(variance / years), years, math.exp(-RATE * years)
        )

    spots = paths(run, "AAA")["close_2"]
    still = int(np.argmin(abs(spots - 100)))
    for days in (17, 24):
        today = run.column("nav")[str(days)]
        assert today == pytest.approx(value(100, days, 0), abs=0.01)
        assert today + pnl(run, str(days))[still] == pytest.approx(value(spots[still], days, 2), abs=0.02)
    (event,) = run.rows("account_events", "account = '17'")
    assert (event["move"], event["size_source"]) == (pytest.approx(0.08, rel=0.03), "quotes")
    assert (np.log(spots).std() > 0.075) == (jump_day == 1)
    assert ("implied_event" in findings(run)) == (jump_day == 1 and not is_dated)


def test_quotes_near_the_simulated_variance_show_no_event_and_a_lasting_excess_counts_for_two_days(market):
    for symbol, daily_vol in (("USUAL", 0.022), ("WILD", 0.05)):
        market.stock(symbol)
        quote(market, symbol, daily_vol)
        market.hold(symbol, symbol, 1)
    run = market.run()
    assert [row["symbol"] for row in run.rows("account_events")] == ["WILD"]
    assert np.log(paths(run, "WILD")["close_2"]).var() == pytest.approx(2 * 0.05**2, rel=0.1)


def test_an_event_of_the_index_moves_its_funds_and_stocks_and_volatility_with_it(market):
    for symbol, beta, own_vol in (("SPX", 1, 0.001), ("SPY", 1, 0.001), ("AAA", 1.5, 0.01), ("VIX", -5, 0.03)):
        market.stock(symbol, beta=beta, own_vol=own_vol)
    quote(market, "SPXW", 0.01, jump=0.03, american=False)
    for symbol in ("SPX", "SPY", "AAA"):
        market.hold(symbol, symbol, 100)
    market.hold("PUT", osi("SPXW", 38, "P", 95), -1)
    run, calm = market.run(), market.run(scheduled_events=False)
    moves, usual = ({name: steps(one, name).sum(axis=0) for name in ("SPX", "SPY", "AAA")} for one in (run, calm))
    assert moves["SPX"].var() == pytest.approx(2 * 0.01**2 + 0.03**2, rel=0.25)
    assert moves["SPY"] - usual["SPY"] == pytest.approx(moves["SPX"] - usual["SPX"])
    assert (moves["AAA"] - usual["AAA"]).std() / (moves["SPX"] - usual["SPX"]).std() == pytest.approx(1.5, rel=0.15)
    assert np.corrcoef(run.by("volatility_scenarios", "underlying")["SPX"]["level"], moves["SPX"])[0, 1] < -0.6
    assert run.by("event_margins", "account")["AAA"]["added_by_events"] > 0
    assert run.by("account_events", "account")["AAA"]["symbol"] == "SPX"


def test_a_what_if_across_an_event_is_a_whole_run(market, tmp_path):
    for symbol in ("AAA", "BBB", "CCC", "DDD"):
        market.stock(symbol)
        market.hold("MINE", symbol, 100)
    for symbol in ("AAA", "DDD"):
        schedule(market, symbol, 1, "before_open")
    run = market.run(scenarios=2000)
    contributions = sum(row["contribution"] for row in run.rows("es_contributions"))
    assert contributions == pytest.approx(run.column("es")["MINE"], rel=1e-9)
    put = osi("AAA", 10, "P", 100)
    (after,) = what_if(open_replay(run.save(tmp_path / "run")), "MINE", [(put, "position", 1)], [], print).to_pylist()
    market.hold("MINE", put, 1)
    assert after["total"] == pytest.approx(market.run(scenarios=2000).column("total")["MINE"], rel=1e-9)
