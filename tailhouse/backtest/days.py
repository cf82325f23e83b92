"""One past day: the run's own models, replayed in memory as of that day, on that day's book."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pyarrow as pa

from tailhouse.replay import Replay

# Most books use few kinds of product, and planning the SQL of the others would take longer than the margin.
_NEEDED_BY = {
    "input_contracts": "stg_contracts exotic_fixings exotic_values variance_futures",
    "input_corporate_actions": "applied_actions",
    "input_futures_prices": "futures_products futures synthetic_steps synthetic_series energy_fits vix_floors",
    "input_option_quotes": "stg_option_quotes",
    "input_treasuries": "treasury_periods treasury_prices bonds",
    "stg_option_quotes": "quoted_options parity_futures measured_quotes",
    "stg_rates": "curve_instruments curve_cash_flows",
    "quoted_options": "quoted_expiries parity_borrows carry_curve smoothed_expiries smoothed_series",
    "measured_quotes": "quote_spreads",
    "known_dividends": "dividend_forecast",
    "energy_fits": "energy_steps",
    "curve_fits": "curve_steps",
    "held_surfaces": "held_expiries option_values pivot_models volatility_models",
    "bucket_vegas": "vega_costs",
}
EMPTY_WITHOUT = {model: parent for parent, models in _NEEDED_BY.items() for model in models.split()}

# A stock that nothing refers to matters only through the defaults, the mean stock and the length of the copula.
_RELEVANT_PRICES = """
from tailhouse.input.prices
where symbol not in (
    select symbol from tailhouse.securities where kind = 'stock'
    except select underlying from tailhouse.held_symbols
    except select reference from tailhouse.held_symbols
    except select unnest([symbol, proxy]) from tailhouse.stg_securities
    except select underlying from tailhouse.stg_products
    except select underlying from tailhouse.stg_contracts
    except select symbol from tailhouse.securities
        where replace(symbol, '-', '') in (select symbol[:-16] from tailhouse.input.option_quotes)
)
"""
_NEEDS_EVERY_STOCK = """
select
    (select days from {copula_window}) < (select copula_days from tailhouse.settings)
    or exists (
        from {factor_models} inner join {factors} as factors using (factor)
        where (treatment <> 'copula' or price_age > 0) and factors.kind <> 'rate'
            and factor in (select model.loading.factor from {price_models})
    )
    or (select driver from {market_driver}) not in ('RUT', 'SPX', 'SPY')
    and exists (from {held_contracts} where kind in ('option', 'future'))
"""
_MARKS = """
select symbol, price + coalesce(accrued, 0) as price, delta * units / multiplier as shares
from {contract_values}
where kind not in ('share', 'cash') and price_source not in ('forecast_vol', 'stale_close')
"""


@dataclass
class Day:
    """`positions` has account, symbol, role and quantity. A day that is not margined gives only prices."""

    date: date
    positions: pa.Table
    is_margined: bool


class DayRunner:
    """It keeps two replays: one without the stocks that the book does not need, and one for days on which it does.

    `curve_fits` is that model over the whole span. A day's fit does not depend on later days, so it is made once.
    """

    def __init__(self, database: Path, curve_fits: pa.Table) -> None:
        self._lean, self._full = Replay(database, EMPTY_WITHOUT), Replay(database, EMPTY_WITHOUT)
        for replay in (self._lean, self._full):
            replay.connection.execute("set threads = 1")
            replay.connection.from_arrow(curve_fits).create("every_fit")
        self._lean.replace("input_prices", _RELEVANT_PRICES)
        counts = "select (select count(*) from input_prices) < count(*) from tailhouse.input.prices"
        self._has_dropped = self._lean.rows(counts)[0][0]

    def run(self, day: Day) -> tuple[pa.Table | None, pa.Table]:
        """The margins, and the prices of what only a model can value."""
        replay, margins = _as_of(self._lean, day), None
        if day.is_margined:
            if self._has_dropped and replay.query(_NEEDS_EVERY_STOCK).column(0)[0].as_py():
                replay = _as_of(self._full, day)
            margins = replay.query("select account, as_of as date, var, es, total, reason from {margin}")
        marks = replay.query(_MARKS)
        return margins, marks.append_column("date", pa.repeat(day.date, len(marks)))


def _as_of(replay: Replay, day: Day) -> Replay:
    replay.replace("settings", "select * replace (?::date as as_of) from tailhouse.settings", [day.date])
    replay.connection.register("day_book", day.positions)
    replay.replace(
        "stg_positions",
        "select account, symbol, role, sum(quantity) as quantity, 'positions' as place from day_book group by all",
    )
    replay.replace(
        "curve_fits",
        f"""
        select every_fit.* replace (calendar.age as age)
        from every_fit inner join {replay.build("calendar")} as calendar using (date)
        where calendar.age >= 0
        """,
    )
    return replay
