"""Ibis expressions, compiled to SQL for the dbt models. Each reads a CTE that its model defines."""

import ibis
import ibis.expr.types as ir


def tail_measures() -> ir.Table:
    """From the CTE `simulated`: the least, mean and deviation of the `size` worst losses in each list of profits."""
    columns = {"account": "string", "withdrawn": "string", "name": "string", "size": "int64", "pnl": "array<float64>"}
    simulated = ibis.table(columns, name="simulated")
    keys = ("account", "withdrawn", "name")
    tails = simulated.select(*keys, "size", worst=simulated.pnl.sort()[: simulated["size"]])
    tails = tails.mutate(mean=tails.worst.means())
    squares = tails.worst.map(lambda pnl: (pnl - tails["mean"]) ** 2).sums()
    deviation = (squares / ibis.greatest(tails["size"] - 1, 1)).sqrt()
    return tails.select(*keys, var=0 - tails.worst.maxs(), es=0 - tails["mean"], tail_deviation=deviation)


def compiled(name: str) -> str:
    return str(ibis.to_sql({"tail_measures": tail_measures}[name](), dialect="duckdb"))
