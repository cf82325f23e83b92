"""Registers the numerics with DuckDB as Arrow UDFs, each under its Python name."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, get_type_hints

import duckdb
import pyarrow as pa

from tailhouse.udfs import arrow, stored_runs
from tailhouse.udfs.charges import pareto
from tailhouse.udfs.copula import decomposition
from tailhouse.udfs.futures import replication, schwartz_smith, surface_futures
from tailhouse.udfs.marginals import calibration, series
from tailhouse.udfs.market import calendar, curve, nelson_siegel
from tailhouse.udfs.parallel import distribute, ordered_map
from tailhouse.udfs.pricing import bonds, exotic_greeks, expiry, greeks, marks
from tailhouse.udfs.scenarios import arbitrage, given, pivots, prices, rates, volatility
from tailhouse.udfs.surface import clock, implied_events, measures, parity, smile, smoothing
from tailhouse.udfs.valuation import accounts, attribution, drawn, given_moves

# Functions whose rows are worth sending to a cluster, and those whose rows are worth a thread. The others are quick,
# or spread their own work.
DISTRIBUTED: list[Callable[..., Any]] = [
    calibration.calibrate,
    greeks.chain_greeks,
    parity.implied_borrow,
    smoothing.smooth_surface,
]
THREADED: list[Callable[..., Any]] = [
    drawn.stored_prices,
    marks.marked_vols,
    parity.implied_spot,
    pivots.pivot_ratios,
    surface_futures.surface_future_scenarios,
    volatility.volatility_scenarios,
]
SERIAL: list[Callable[..., Any]] = [
    accounts.simulate_shard,
    arbitrage.surface_breaches,
    attribution.attribute_tails,
    bonds.bond_measures,
    calendar.business_days,
    clock.smile_on_clock,
    curve.bootstrap,
    decomposition.decompose,
    exotic_greeks.exotic_measures,
    expiry.forward_price,
    given.vol_shock_weight,
    given_moves.shock_books,
    implied_events.size_events,
    measures.measure_quotes,
    nelson_siegel.fit_curve,
    pareto.fit_pareto,
    parity.implied_rate,
    rates.curve_scenarios,
    replication.total_variance,
    schwartz_smith.fit_schwartz_smith,
    series.latest_returns,
    series.rank_shares,
    smile.smile_at,
    smile.smile_from_deltas,
    smile.smile_vol,
    smile.smile_vols,
    # Only stored runs call these.
    prices.price_scenarios,
    stored_runs.exotic_greeks,
    stored_runs.simulate_accounts,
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
