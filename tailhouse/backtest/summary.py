"""The baselines beside each day's margin, and the statistics of each account and measure."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.backtest import baselines, coverage, procyclicality

MEASURES = ("var", "es", "total", "historical_var", "ewma_var")
_BASELINES = {"historical_var": (2, baselines.historical_var), "ewma_var": (1, baselines.ewma_var)}
_RISES = (2, 5, 30)
_SUMMARY = pa.schema(
    {"account": pa.string(), "measure": pa.string(), "days": pa.int64(), "exceedances": pa.int64()}
    | dict.fromkeys(("rate", "kupiec_p", "christoffersen_p", "acerbi_szekely_z", "acerbi_szekely_p"), pa.float64())
    | {"traffic_light": pa.string(), "peak_to_trough": pa.float64()}
    | {f"rise_{days}": pa.float64() for days in _RISES}
)


def with_baselines(days: pd.DataFrame, realized: pd.DataFrame, confidence: float) -> pd.DataFrame:
    found = {name: np.full(len(days), np.nan) for name in _BASELINES}
    numbers, places = days.number.to_numpy(), days.groupby("account").indices
    for account, past in realized.groupby("account"):
        first, rows = past.number.min(), places.get(account, [])
        profits = np.full((2, past.number.max() + 3 - first), np.nan)
        profits[past.horizon - 1, past.number - first] = past.pnl
        for name, (horizon, measure) in _BASELINES.items():
            series = pd.Series(measure(profits[horizon - 1], confidence))
            found[name][rows] = series.reindex(numbers[rows] - first)
    return days.assign(**found)


def summarise(days: pd.DataFrame, confidence: float) -> pa.Table:
    columns = {name: days[name].to_numpy(float) for name in ("number", "realized_pnl", *MEASURES)}
    rows = [
        {"account": account, "measure": measure, **_statistics(own, measure, 1 - confidence)}
        for account, places in sorted(days.groupby("account").indices.items())
        for own in [{name: values[places] for name, values in columns.items()}]
        for measure in MEASURES
    ]
    return pa.Table.from_pandas(pd.DataFrame(rows, columns=_SUMMARY.names), _SUMMARY).replace_schema_metadata()


def _statistics(days: dict[str, Floats], measure: str, share: float) -> dict[str, Any]:
    numbers, losses = days["number"].astype(int), -days["realized_pnl"]
    is_margined = ~np.isnan(days[measure])
    tested = np.flatnonzero(is_margined & ~np.isnan(losses))
    exceeded = losses > days[measure]
    row: dict[str, Any] = {"days": len(tested), "exceedances": int(exceeded.sum()), "traffic_light": None}
    if len(margins := days[measure][is_margined]):
        row["peak_to_trough"] = procyclicality.peak_to_trough(margins)
        for within in _RISES:
            row[f"rise_{within}"] = procyclicality.largest_rise(numbers[is_margined], margins, within)
    if not len(tested):
        return row
    apart = tested[_without_overlap(numbers[tested].tolist())]
    row["rate"] = exceeded[tested].mean()
    if measure.endswith("var"):
        row["kupiec_p"] = coverage.kupiec(exceeded[apart], share)
        row["christoffersen_p"] = coverage.christoffersen(exceeded[apart])
        row["traffic_light"] = coverage.traffic_light(exceeded[apart], share)
    if measure == "es":
        test = coverage.acerbi_szekely(losses[apart], days["var"][apart], days["es"][apart], share)
        row["acerbi_szekely_z"], row["acerbi_szekely_p"] = test
    return row


def _without_overlap(numbers: list[int]) -> list[int]:
    """The places of the first day, and of each next one whose horizon starts no sooner than the last has ended."""
    places = [0]
    for place, number in enumerate(numbers):
        if number >= numbers[places[-1]] + 2:
            places.append(place)
    return places
