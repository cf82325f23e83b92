"""A backtest keeps no scenarios, and its charges read only the tails. So an account's whole lists stay in the UDF."""

from dataclasses import replace
from functools import wraps
from typing import Any

import duckdb
import numpy as np

from tailhouse.udfs.registry import register
from tailhouse.udfs.valuation.accounts import AccountPnl, simulate_shard


def keep_tails_only(connection: duckdb.DuckDBPyConnection) -> None:
    """From now on the connection's `account_pnl` has empty lists of profits, beside its `cases`."""
    connection.remove_function(_simulate.__name__)
    register(connection, [_simulate])


@wraps(simulate_shard)
def _simulate(*arguments: Any) -> list[AccountPnl]:
    nothing = np.empty(0)
    return [replace(one, pnl=nothing, perfect=nothing, zero=nothing) for one in simulate_shard(*arguments)]
