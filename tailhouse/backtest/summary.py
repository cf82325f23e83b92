"""The baselines beside each day's margin, and the statistics of each account and measure."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailhouse.udfs.arrays import Ints
from tailhouse.udfs.backtest import baselines, coverage, procyclicality

MEASURES = ("var", "es", "total", "historical_var", "ewma_var")
_RISES = (2, 5, 30)
_SUMMARY = pa.schema(
    {"account": pa.string(), "measure": pa.string(), "days": pa.int64(), "exceedances": pa.int64()}
    | dict.fromkeys(("rate", "kupiec_p", "christoffersen_p", "acerbi_szekely_z", "acerbi_szekely_p"), pa.float64())
    | {"traffic_light": pa.string(), "peak_to_trough": pa.float64()}
    | {f"rise_{days}": pa.float64() for days in _RISES}
)


def with_baselines(days: pd.DataFrame, realized: pd.DataFrame, confidence: float) -> pd.DataFrame:
    days = days.assign(historical_var=np.nan, ewma_var=np.nan)
    for account, past in realized.groupby("account"):
        rows = days.account == account
        numbers = range(past.number.min(), past.number.max() + 3)
        for name, horizon, measure in [
            ("historical_var", 2, baselines.historical_var),
            ("ewma_var", 1, baselines.ewma_var),
        ]:
            pnl = past[past.horizon == horizon].set_index("number").pnl.reindex(numbers).to_numpy(float)
            days.loc[rows, name] = days.number[rows].map(pd.Series(measure(pnl, confidence), numbers))
    return days


def summarise(days: pd.DataFrame, confidence: float) -> pa.Table:
    rows = [
        {"account": account, "measure": measure, **_statistics(own, measure, 1 - confidence)}
        for account, own in days.groupby("account")
        for measure in MEASURES
    ]
    return pa.Table.from_pandas(pd.DataFrame(rows, columns=_SUMMARY.names), _SUMMARY).replace_schema_metadata()


def _statistics(days: pd.DataFrame, measure: str, share: float) -> dict[str, Any]:
    margined = days.dropna(subset=measure)
    tested = margined.dropna(subset="realized_pnl")
    exceeded = (-tested.realized_pnl > tested[measure]).to_numpy()
    row: dict[str, Any] = {"days": len(tested), "exceedances": int(exceeded.sum()), "traffic_light": None}
    if len(margined):
        numbers, margins = margined.number.to_numpy(), margined[measure].to_numpy()
        row["peak_to_trough"] = procyclicality.peak_to_trough(margins)
        row |= {f"rise_{within}": procyclicality.largest_rise(numbers, margins, within) for within in _RISES}
    if not len(tested):
        return row
    apart = _without_overlap(tested.number.to_numpy())
    row["rate"] = exceeded.mean()
    if measure.endswith("var"):
        row["kupiec_p"] = coverage.kupiec(exceeded[apart], share)
        row["christoffersen_p"] = coverage.christoffersen(exceeded[apart])
        row["traffic_light"] = coverage.traffic_light(exceeded[apart], share)
    if measure == "es":
        pnl, var, es = (tested[name].to_numpy()[apart] for name in ("realized_pnl", "var", "es"))
        row["acerbi_szekely_z"], row["acerbi_szekely_p"] = coverage.acerbi_szekely(-pnl, var, es, share)
    return row


def _without_overlap(numbers: Ints) -> list[int]:
    """The places of the first day, and of each next one whose horizon starts no sooner than the last has ended."""
    places = [0]
    for place, number in enumerate(numbers):
        if number >= numbers[places[-1]] + 2:
            places.append(place)
    return places
