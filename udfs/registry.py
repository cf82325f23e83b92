"""Registers the numerics with DuckDB as Arrow UDFs, each under its Python name."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, get_type_hints

import duckdb
import pyarrow as pa

from tailhouse.udfs import arrow
from tailhouse.udfs.charges.pareto import fit_pareto
from tailhouse.udfs.copula.decomposition import decompose
from tailhouse.udfs.futures.replication import total_variance
from tailhouse.udfs.futures.schwartz_smith import fit_schwartz_smith
from tailhouse.udfs.futures.surface_futures import surface_future_scenarios
from tailhouse.udfs.marginals.calibration import calibrate
from tailhouse.udfs.marginals.series import latest_returns, rank_shares
from tailhouse.udfs.market.calendar import business_days
from tailhouse.udfs.market.curve import bootstrap
from tailhouse.udfs.market.nelson_siegel import fit_curve
from tailhouse.udfs.parallel import distribute, ordered_map
from tailhouse.udfs.pricing.bonds import bond_measures
from tailhouse.udfs.pricing.exotic_greeks import exotic_measures
from tailhouse.udfs.pricing.expiry import forward_price
from tailhouse.udfs.pricing.greeks import chain_greeks
from tailhouse.udfs.pricing.marks import marked_vols
from tailhouse.udfs.scenarios.arbitrage import surface_breaches
from tailhouse.udfs.scenarios.given import vol_shock_weight
from tailhouse.udfs.scenarios.pivots import pivot_ratios
from tailhouse.udfs.scenarios.prices import price_scenarios
from tailhouse.udfs.scenarios.rates import curve_scenarios
from tailhouse.udfs.scenarios.volatility import volatility_scenarios
from tailhouse.udfs.surface.clock import smile_on_clock
from tailhouse.udfs.surface.implied_events import size_events
from tailhouse.udfs.surface.measures import measure_quotes
from tailhouse.udfs.surface.parity import implied_borrow, implied_rate, implied_spot
from tailhouse.udfs.surface.smile import smile_at, smile_from_deltas, smile_vol, smile_vols
from tailhouse.udfs.surface.smoothing import smooth_surface
from tailhouse.udfs.valuation.accounts import simulate_accounts, simulate_shard
from tailhouse.udfs.valuation.attribution import attribute_tails
from tailhouse.udfs.valuation.drawn import stored_prices
from tailhouse.udfs.valuation.one_volatility import exotic_greeks
from tailhouse.udfs.valuation.shocks import shock_books

# Functions whose rows are worth sending to a cluster, and those whose rows are worth a thread. The others are quick,
# or spread their own work.
DISTRIBUTED: list[Callable[..., Any]] = [calibrate, chain_greeks, implied_borrow, smooth_surface]
THREADED: list[Callable[..., Any]] = [
    implied_spot,
    marked_vols,
    pivot_ratios,
    price_scenarios,
    stored_prices,
    surface_future_scenarios,
    volatility_scenarios,
]
SERIAL: list[Callable[..., Any]] = [
    attribute_tails,
    bond_measures,
    bootstrap,
    business_days,
    curve_scenarios,
    decompose,
    exotic_greeks,
    exotic_measures,
    fit_curve,
    fit_pareto,
    fit_schwartz_smith,
    forward_price,
    implied_rate,
    latest_returns,
    measure_quotes,
    rank_shares,
    shock_books,
    simulate_accounts,
    simulate_shard,
    size_events,
    smile_at,
    smile_from_deltas,
    smile_on_clock,
    smile_vol,
    smile_vols,
    surface_breaches,
    total_variance,
    vol_shock_weight,
]
_BATCHES = 32


def register(connection: duckdb.DuckDBPyConnection, functions: Sequence[Callable[..., Any]] = ()) -> None:
    """Those functions, or else all that the models call."""
    for function in functions or DISTRIBUTED + THREADED + SERIAL:
        result = duckdb.sqltype(arrow.sql_type(get_type_hints(function)["return"]))
        connection.create_function(  # type: ignore[call-overload]
            function.__name__,
            _on_columns(function),
            None,
            result,
            type="arrow",
            null_handling="special",
            # Without this DuckDB may call the function once for each field that is read from its result.
            side_effects=True,
        )


# A function outlives the connection that registered it while another has the file open, and DuckDB keeps no reference.
@cache
def _on_columns(function: Callable[..., Any]) -> Callable[..., pa.Array]:
    annotations = get_type_hints(function)
    result = annotations.pop("return")
    apply: Callable[..., Any] = distribute if function in DISTRIBUTED else ordered_map if function in THREADED else map

    def call(*columns: pa.ChunkedArray) -> pa.Array:
        decoded = [
            arrow.decode(column.combine_chunks(), kind)
            for column, kind in zip(columns, annotations.values(), strict=True)
        ]
        rows = list(zip(*decoded, strict=True))
        size = len(rows) // _BATCHES + 1
        batches = apply(partial(_on_rows, function), [rows[n : n + size] for n in range(0, len(rows), size)])
        return arrow.encode([value for batch in batches for value in batch], result)

    # DuckDB counts the parameters. With no annotations each takes any type, and `decode` checks it.
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in annotations]
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return call


def _on_rows(function: Callable[..., Any], rows: list[tuple[Any, ...]]) -> list[Any]:
    return [function(*row) for row in rows]
