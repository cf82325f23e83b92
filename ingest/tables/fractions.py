"""Refuses a percentage so small that it looks like a fraction. The model `doubtful_percentages` judges those that
depend on how much their security moves.
"""

import duckdb

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.settings import Settings

# The table, the column, its least likely value above zero, and an example.
_LEAST = (
    ("securities", "dividend_yield_pct", 0.1, "1.5 for 1.5%"),
    ("add_ons", "percent", 1, "10 for 10%"),
    ("vega_grid", "half_spread_points", 0.03, "1 for one point of volatility"),
    ("delta_grid", "half_spread_bp", 0.02, "5 for 0.05%"),
    ("treasury_grid", "half_spread_bp", 0.02, "5 for 0.05%"),
)
# Some small shocks may be meant, so it is the median of a file's column that must not be below this.
_LEAST_SHOCKS = (
    ("price_pct", 1, "-20 for a fall of 20%"),
    ("vol_pct", 3, "50 for a rise by half"),
    ("vol_points", 0.5, "10 for a rise from 20% to 30%"),
    ("rate_bp", 1, "100 for 1%"),
)


def refuse_fractions(connection: duckdb.DuckDBPyConnection, settings: Settings) -> None:
    for table, column, least, example in _LEAST:
        name = "symbol" if table == "securities" else f"'{table}'"
        for file, row, value, subject in connection.execute(
            f"select source_file, source_row, {column}, {name} from input.{table} "
            f"where {column} > 0 and {column} < ? order by all",
            [least],
        ).fetchall():
            if subject not in settings.meant_as_written:
                raise _refusal(f"{file}, row {row}", column, value, example, subject)
    if "stress_scenarios" in settings.meant_as_written:
        return
    for column, least, example in _LEAST_SHOCKS:
        size = f"(abs({column}), source_row)"
        for file, row, value in connection.execute(
            f"select source_file, arg_min(source_row, {size}), arg_min({column}, {size}) "
            f"from input.stress_scenarios where {column} <> 0 group by all "
            f"having median(abs({column})) < ? order by all",
            [least],
        ).fetchall():
            raise _refusal(f"{file}, row {row}", column, value, example, "stress_scenarios")


def _refusal(place: str, column: str, value: float, example: str, subject: str) -> InputError:
    return InputError(
        f"{place}: the {column} of {value:g} looks like a fraction. Write {example}. "
        f"If it is meant, add {subject} to the setting meant_as_written."
    )
