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
