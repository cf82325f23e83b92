"""A margin that is too low and looks fine is the worst outcome."""

import pytest

from support.market import AS_OF, DAYS, osi


def test_a_position_that_cannot_be_valued_spoils_its_account_alone(market):
    market.stock("GOOD")
    market.forget(market.stock("OLD")[-5:])
    market.stock("TWICE")
    market.add("prices", date=AS_OF, symbol="TWICE", close=101)
    market.stock("INF")[-1]["close"] = "inf"
    market.stock("HUGE", price=1e307)
    market.stock("VIX")
    market.add("prices", date=AS_OF, symbol="912828V72", close=99)
    for bid in (1, 2):
        market.add("option_quotes", date=AS_OF, symbol=osi("GOOD", 9, "C", 100), bid=bid, ask=3)
    causes = {
        "NOPE": "NOPE is unknown",
        osi("NOPE", 30, "C", 100): "NOPE is unknown",
        "GOOD241399C00100000": "is unknown",
        osi("GOOD", -1, "C", 100): "expired on 2024-03-11",
        osi("GOOD1", 30, "C", 100): "adjusted root GOOD1",
        osi("GOOD", 30, "C", 0): "strike of zero",
        osi("GOOD", 9, "C", 100): "two different quotes",
        "OLD": f"no price since {DAYS[-6]}",
        "TWICE": "two different prices",
        "INF": "not finite",
        "HUGE": "no finite value",
        "VXJ24": "is unknown",
        "912828V72": "Add it to treasuries",
        osi("VIX", 30, "C", 20): "is unknown",
    }
    market.hold("FINE", "GOOD", 100)
    market.hold("FINE", "CLOSED OUT", 0)
    for symbol in causes:
        market.hold(symbol, "GOOD", 100)
        market.hold(symbol, symbol, 1000)
    run = market.run()
    margins = run.by("margin", "account")
    assert margins.pop("FINE")["es"] > 0
    for symbol, margin in margins.items():
        assert (margin["status"], margin["nav"], margin["var"], margin["es"]) == ("incomplete", None, None, None)
        assert not any(isinstance(value, float) for value in margin.values())
        assert causes[symbol] in margin["reason"]
    assert margins["NOPE"]["reason"].startswith("positions.csv, row 5: ")
    assert len(run.rows("position_values")) == 2 + 2 * len(causes)
    assert {row["account"] for row in run.rows("scenario_pnl")} == {"FINE"}
    assert set(run.by("data_quality", "subject", "severity = 'error'")) == set(causes)


def test_the_gate_names_each_fault_and_unheld_ones_stop_nothing(market):
    market.stock("HELD")
    market.hold("A", "HELD", 1)
    market.forget(market.stock("GAPS")[-30:-27])
    market.forget(market.stock("STALE")[-3:])
    market.stock("ZERO")[-50]["close"] = 0
    market.stock("CLASH")
    market.add("prices", date=DAYS[-9], symbol="CLASH", close=1)
    market.add("prices", **market.stock("COPY")[-9])
    for row in market.stock("STUCK")[-8:]:
        row["close"] = 100
    market.add("price_edits", date=DAYS[-9], symbol="TYPO", action="drop", reason="test")
    run = market.run()
    found = {(row["subject"], row["check_name"]): row for row in run.rows("data_quality", "subject <> 'HELD'")}
    assert set(found) == {
        *((symbol, "missing_returns") for symbol in ("GAPS", "ZERO", "CLASH")),
        ("STALE", "stale_price"),
        ("ZERO", "unusable_price"),
        ("CLASH", "duplicates"),
        ("COPY", "repeated_rows"),
        ("STUCK", "repeated_price"),
        ("TYPO", "unmatched_edit"),
    }
    clash = found["CLASH", "duplicates"]
    assert (clash["date"], clash["is_held"], clash["message"].count("prices.csv, row")) == (DAYS[-9], False, 2)
    assert run.column("status") == {"A": "ok"}


@pytest.mark.parametrize(
    ("as_of", "blank", "check"),
    [("2024-03-10", False, "as_of_closed"), ("2020-03-10", False, "no_prices"), (AS_OF, True, "required_columns")],
)
def test_fatal_findings(market, as_of, blank, check):
    market.stock("AAA", days=20)
    market.add("option_quotes", date=AS_OF, symbol=osi("AAA", 9, "C", 100), bid=1, ask=None if blank else 2)
    assert list(market.run(as_of=as_of).by("quality_gate", "check_name", "severity = 'fatal'")) == [check]


def test_bad_quotes_are_set_aside_with_their_reason(market):
    market.stock("AAA")
    market.chain("AAA", 30, [90, 95, 100, 105, 110])
    bad = {
        (80, 0, 0): "empty",
        (85, 17, 16): "crossed",
        (70, 5, 6): "outside no-arbitrage bounds",
        (140, 0, 0.05): None,
    }
    for strike, bid, ask in bad:
        market.add("option_quotes", date=AS_OF, symbol=osi("AAA", 30, "C", strike), bid=bid, ask=ask)
    calls = market.run().by("smoothed_options", "strike", "option_type = 'C'")
    assert [calls[strike]["set_aside"] for strike, _, _ in bad] == list(bad.values())
    assert calls[80]["price"] == pytest.approx(20.26, abs=0.02)
    assert 0 <= calls[140]["price"] < 0.05


def test_all_zero_quotes_are_no_quotes(market):
    market.stock("AAA")
    market.add("option_quotes", date=AS_OF, symbol=osi("AAA", 30, "P", 100), bid=0, ask=0)
    market.hold("A", osi("AAA", 30, "P", 100), -1)
    position = market.run().rows("position_values")[0]
    assert position["price_source"] == "forecast_vol"
    assert position["price"] > 2
