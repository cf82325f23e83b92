"""Models whose rows do not depend on later days, so that a backtest builds them once and each day takes its part."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pyarrow as pa

from tailhouse.backtest.batch import Batch
from tailhouse.replay.engine import Replay

# The first step in a day's calendar has nothing before it.
_CALENDAR = """
(select _day, date, age, first, oldest from calendar inner join _reach using (_day) where age >= 0) as calendar
"""
# Each reads that model's rows over the whole span, as `{whole}`, and `calendar` by day.
ON_EACH_DAY = {
    "curve_fits": """
        select _day, whole.* replace (calendar.age as age)
        from {whole} as whole inner join calendar using (date)
        where calendar.age >= 0
    """,
    "stg_prices": "select _day, whole.* from {whole} as whole inner join _days on date <= _day",
    "price_steps": f"""
        select _day, whole.* replace (
            calendar.age as age,
            if(previous_date >= first, previous_date, null) as previous_date,
            if(previous_date >= first, previous_close, null) as previous_close,
            if(previous_date >= first, gap, null) as gap,
            if(previous_date >= first, adjustment_step, null) as adjustment_step
        )
        from {{whole}} as whole inner join {_CALENDAR} using (date)
    """,
    "security_returns": f"""
        select _day, whole.* replace (calendar.age as age)
        from {{whole}} as whole inner join {_CALENDAR} using (date)
        where calendar.age + whole.gap <= oldest
    """,
}


class _Recent(NamedTuple):
    """The `readers` need only recent rows of the `shared` model. The query `rows` selects enough for a whole batch."""

    shared: str
    readers: tuple[str, ...]
    rows: str


_RECENT = {
    # The days over which volume is averaged or prices are compared, and each symbol's last close.
    "recent_prices": _Recent(
        "stg_prices",
        ("securities", "sub_portfolio_members"),
        """
        select whole.* from whole_stg_prices as whole
        left join (
            select symbol, max(date) as date from whole_stg_prices
            where close is not null and date <= (select min(_day) from _days)
            group by all
        ) as latest using (symbol)
        where latest.date is null or whole.date >= least(
            latest.date,
            (select min(date) from calendar where age < (select greatest(volume_days, 16) from tailhouse.settings))
        )
        """,
    ),
    # Only such a step can show a dividend.
    "adjusted_steps": _Recent("price_steps", ("known_dividends",), "from whole_price_steps where adjustment_step > 1"),
    # Enough for the fit and the copula, which may end a month ago. Only a day with a move is sure to count.
    "recent_returns": _Recent(
        "security_returns",
        ("returns",),
        """
        select whole.* from whole_security_returns as whole
        left join (
            select
                factor,
                list_sort(list(date), 'desc')[
                    (select greatest(calibration_days, copula_days + latest_days) + 30 from tailhouse.settings)
                ] as date
            from whole_security_returns
            where is_unchanged is not true and abs(log_return) >= 1e-12 and date <= (select min(_day) from _days)
            group by factor
        ) as oldest using (factor)
        where oldest.date is null or whole.date >= oldest.date
        """,
    ),
}


def shared_models(history: Replay) -> dict[str, pa.Table]:
    """A replaced close may take its adjustment from the day after, and then prices are staged for each day."""
    looks_ahead = history.query("from {stg_price_edits} where new_close is not null")
    return {name: history.query(f"from {{{name}}}") for name in (["curve_fits"] if len(looks_ahead) else ON_EACH_DAY)}


def take_shared(batch: Batch, shared: Mapping[str, pa.Table], is_kept: str) -> None:
    """Once for the batch's connection. `is_kept` is a condition on `symbol`."""
    for name, rows in shared.items():
        batch.connection.register("shared", rows)
        key = {"curve_fits": None, "security_returns": "factor"}.get(name, "symbol")
        kept = f"{key} in (from (select distinct {key} as symbol from shared) where {is_kept})" if key else "true"
        batch.connection.execute(f"create table whole_{name} as from shared where {kept}")
    for name, recent in _RECENT.items():
        if recent.shared in shared:
            batch.divert(recent.readers, recent.shared, name)


def share_out(batch: Batch, shared: Collection[str]) -> None:
    """Give each of the batch's days its part."""
    batch.build("calendar")
    batch.connection.execute(
        "create or replace table _reach as select _day, min(date) as first, max(age) as oldest from calendar group by 1"
    )
    for name in shared:
        batch.stand_in(name, ON_EACH_DAY[name].format(whole=f"whole_{name}"))
    for name, recent in _RECENT.items():
        if recent.shared in shared:
            batch.connection.execute(f"create or replace table whole_{name} as {recent.rows}")
            batch.stand_in(name, ON_EACH_DAY[recent.shared].format(whole=f"whole_{name}"))
