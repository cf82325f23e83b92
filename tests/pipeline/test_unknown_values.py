"""A value that is missing on the way must spoil its result. SQL's sums and maxima would pass over it."""

import math

from support.market import osi


def test_a_missing_value_never_counts_as_no_risk(market):
    # Each account holds a put on the stock of its name, and loses one value. They are in the order of the build.
    losses = {
        "BUCKET": ("option_values", "update {} set call_delta = null where symbol like 'BUCKET%'"),
        "FALL": ("falls_to_zero", "update {} set fall = null"),
        "VOLUME": ("daily_notionals", "update {} set daily_vega = null where sub_portfolio = 'VOLUME'"),
        "REST": ("account_pnl", "update {} set cases = [c for c in cases if c.name <> 'rest'] where account = 'REST'"),
        "SPREAD": ("bucket_vegas", "update {} set signed_cost = null where account = 'SPREAD'"),
        "MOVE": ("volatility_moves", "delete from {} where underlying = 'MOVE'"),
        "GREEK": ("position_values", "update {} set vega = null where symbol like 'GREEK2%'"),
    }
    for name in (*losses, "SOUND"):
        market.stock(name)
        market.hold(name, name, 100)
        market.hold(name, osi(name, 30, "P", 100), -1)
        market.add("limits", account=name, measure="vega", minimum=-1e9)
    market.add("accounts", account="FALL", affiliated_symbols="FALL")
    run = market.run(scenarios=200)
    for model, change in losses.values():
        run.build(model)
        run.connection.execute(change.format(model))

    def accounts(model, where):
        return set(run.by(model, "account", where))

    incomplete = accounts("margin", "status = 'incomplete'")
    assert incomplete == {"BUCKET", "FALL"}
    # A run does not publish these: see the test total_is_the_sum_of_its_parts.
    assert accounts("margin", "isnan(total)") == {"VOLUME", "SPREAD", "REST"}
    assert accounts("stress_results", "pnl is null") == incomplete | {"MOVE"}
    assert accounts("limit_usage", "status = 'unchecked'") == incomplete | {"GREEK"}
    assert math.isfinite(run.column("total")["SOUND"])
