"""Past days: the run's own models, replayed in memory as of each day, on that day's book."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from tailhouse.backtest import strategies
from tailhouse.backtest.batch import DAY, Batch
from tailhouse.backtest.shared import share_out, take_shared
from tailhouse.backtest.tails_only import keep_tails_only
from tailhouse.replay.engine import Replay

# A stock that nothing refers to matters only through the defaults, the mean stock and the length of the copula.
_IS_RELEVANT = """
symbol not in (
    select symbol from tailhouse.securities where kind = 'stock' and price_doubt is null
    except select underlying from tailhouse.held_symbols
    except select reference from tailhouse.held_symbols
    except select unnest([symbol, proxy, follows]) from tailhouse.stg_securities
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
    or (select sampling from tailhouse.settings) = 'stratified'
    or (select driver from {market_driver}) not in ('RUT', 'SPX', 'SPY')
    and exists (from {held_contracts} where kind in ('option', 'future'))
    as needs_every_stock
"""
MARGINS = "select account, var, es, total, reason from {margin}"
_BOND_MARKS = """
select symbol, 100 * price as price, 0.0::double as shares from {bonds} where price_source <> 'stale_close'
"""
# An earlier day's implied volatility would pass for a day on which it had not moved.
_OTHER_MARKS = """
select contracts.symbol, contracts.price, contracts.delta * contracts.units / contracts.multiplier as shares
from {contract_values} as contracts
left join (
    select distinct vols.symbol from {stg_implied_vols} as vols cross join {settings} as today
    where vols.date = today.as_of and vols.vol is not null
) as fresh on contracts.underlying = fresh.symbol
where
    contracts.kind in ('option', 'future') and contracts.price_source not in ('forecast_vol', 'stale_close')
    and (contracts.price_source <> 'implied_vols' or fresh.symbol is not null)
"""
# An account with options is long or short in vega, and any other in dollars of delta, or else in Treasuries.
_EXPOSURES = """
select
    held.account,
    list(distinct held.underlying) || list(distinct underlyings.factor) as underlyings,
    sign(round(coalesce(
        sum(held.units * held.vega) filter (held.kind = 'option' or held.vega <> 0),
        sum(held.units * held.delta * abs(held.spot)) filter (held.kind <> 'treasury'),
        sum(held.units * abs(held.dv01))
    ), 6)) as direction
from {valued_positions} as held left join {underlyings} as underlyings on held.underlying = underlyings.symbol
where held.is_simulated
group by held.account
"""
_MARGINS = f"from ({MARGINS}) left join ({_EXPOSURES}) using (account)"


BOOK = "select date, account, symbol, role, sum(quantity) as quantity, 'positions' as place from book group by all"
# The run's own positions are read only for their marks, which are of one day.
NO_MARKS = "from tailhouse.input.positions limit 0"
# What a batch may hold in memory: rows of history, and profits in accounts' tails.
_ROWS, _PROFITS, _MOST_DAYS = 3_000_000, 5_000_000, 40
_HISTORIES = ("option_quotes", "futures_prices", "implied_vols", "treasury_yields", "rates")
# A day reads only recent returns, unless they are split at the open or a close was replaced.
_PRICES_READ = """
select coalesce(sum(if(is_whole, days, least(days, 1.1 * calibration_days))), 0)
from tailhouse.settings, (
    select
        count(*) as days,
        count(open) > 0 or exists (from tailhouse.stg_price_edits where new_close is not null) as is_whole
    from tailhouse.input.prices
    where {is_kept}
    group by symbol
)
"""
_PROFITS_KEPT = "select count(*) * max(evt_count + 5 * tail_count) from tailhouse.margin, tailhouse.tail_sizes"


@dataclass
class Days:
    """`positions` has date, account, symbol, role and quantity. Days that are not margined give only prices:
    those of Treasuries, and if they `need_contracts` those of options and variance futures.
    `legs` are the strategies' options to open. If the batch `is_audited`, one of its days is also replayed alone.
    """

    dates: list[date]
    positions: pa.Table
    are_margined: bool
    need_contracts: bool
    legs: pa.Table | None = None
    is_audited: bool = False


@dataclass
class Results:
    """Of some days: the margins, the prices of what only a model can value, and what the strategies opened."""

    margins: pa.Table | None
    marks: list[pa.Table]
    opened: pa.Table | None


class DayRunner:
    """It keeps two replays: one without the stocks that the book does not need, and one for days on which it does.

    `shared` holds the models that were built once, over the whole span.
    """

    def __init__(self, database: Path, shared: Mapping[str, pa.Table]) -> None:
        self._database, self._shared = database, shared
        self._lean = self._batch(_IS_RELEVANT)
        self._has_dropped = bool(self._lean.rows(f"from tailhouse.input.prices where not {_IS_RELEVANT} limit 1"))

    @cached_property
    def _full(self) -> Batch:
        return self._batch("true")

    def _batch(self, is_kept: str) -> Batch:
        batch = Batch(self._database, skips=True)
        batch.connection.execute("set threads = 1")
        batch.replace("input_positions", NO_MARKS)
        if "stg_prices" not in self._shared:
            batch.replace("input_prices", f"from tailhouse.input.prices where {is_kept}")
        take_shared(batch, self._shared, is_kept)
        keep_tails_only(batch.connection)
        return batch

    def run(self, days: Days) -> list[Results]:
        """In one or more parts."""
        started, wide = self._start(self._lean, days, days.dates), []
        if days.are_margined and self._has_dropped:
            needs = f"select {DAY} from ({self._lean.sql(_NEEDS_EVERY_STOCK)}) where needs_every_stock order by 1"
            wide = [day for (day,) in self._lean.rows(needs)]
        narrow, parts = [day for day in days.dates if day not in wide], []
        if narrow:
            parts.append(_finish(self._lean, days, self._start(self._lean, days, narrow) if wide else started))
        size = batch_size(self._lean, is_lean=False) if wide else 1
        for n in range(0, len(wide), size):
            parts.append(_finish(self._full, days, self._start(self._full, days, wide[n : n + size])))
        return parts

    def _start(self, batch: Batch, days: Days, dates: list[date]) -> Results:
        """Leaves the batch holding each day's whole book."""
        batch.as_of(dates)
        share_out(batch, self._shared)
        results = Results(None, [], None)
        if days.legs:
            results.opened = strategies.open_legs(batch, days.legs)
            results.marks.append(_marks(batch, _OTHER_MARKS))
        batch.connection.register("book", whole_book(days, [results]))
        batch.replace("stg_positions", f"select date as {DAY}, * exclude (date) from ({BOOK})")
        return results


def whole_book(days: Days, parts: list[Results]) -> pa.Table:
    opened = [part.opened.select(days.positions.column_names) for part in parts if part.opened]
    return pa.concat_tables([days.positions, *opened])


def batch_size(replay: Replay, is_lean: bool) -> int:
    """How many days to run at a time."""
    counts = [f"(select count(*) from tailhouse.input.{name})" for name in _HISTORIES]
    counts.append(f"({_PRICES_READ.format(is_kept=_IS_RELEVANT if is_lean else 'true')})")
    ((rows, profits),) = replay.rows(f"select {' + '.join(counts)}, ({_PROFITS_KEPT})")
    return int(max(min(_ROWS // max(rows, 1), _PROFITS // (profits or 1), _MOST_DAYS), 1))


def _finish(batch: Batch, days: Days, started: Results) -> Results:
    margins = batch.query(_MARGINS).rename_columns({DAY: "date"}) if days.are_margined else None
    marks = _marks(batch, f"{_BOND_MARKS} union all {_OTHER_MARKS}" if days.need_contracts else _BOND_MARKS)
    return Results(margins, [*started.marks, marks], started.opened)


def _marks(batch: Batch, query: str) -> pa.Table:
    return batch.query(f"select marks.* from ({query}) as marks, {{settings}}").rename_columns({DAY: "date"})
