"""Ibis expressions, compiled to SQL for the dbt models. Each reads a CTE that its model defines."""

import ibis
import ibis.expr.types as ir


def tail_measures() -> ir.Table:
    """From the CTE `simulated`: value at risk and expected shortfall of each vector of profit and loss.

    The tail is the worst (1 - level) of the scenarios, rounded down to a whole number. The tolerance is there
    because 10,000 * (1 - 0.99) is not exactly 100 in floating point.
    """
    simulated = ibis.table({"account": "string", "level": "float64", "pnl": "array<float64>"}, name="simulated")
    count = ibis.greatest((simulated.pnl.length() * (1 - simulated.level) + 1e-6).floor(), 1)
    tails = simulated.select("account", "level", worst=simulated.pnl.sort()[:count])
    return tails.select("account", "level", var=0 - tails.worst.maxs(), es=0 - tails.worst.means())


def ibis_sql(name: str) -> str:
    return str(ibis.to_sql({"tail_measures": tail_measures}[name](), dialect="duckdb"))
