-- One row per security and business day with a usable close, beside the one before it.
with prices as (select * from {{ ref('stg_prices') }}),

calendar as (select * from {{ ref('calendar') }})

select
    prices.symbol,
    prices.date,
    calendar.age,
    prices.close,
    prices.open,
    prices.volume,
    prices.drops_return,
    lag(prices.date) over days as previous_date,
    lag(prices.close) over days as previous_close,
    lag(calendar.age) over days - calendar.age as gap,
    prices.adjustment / lag(prices.adjustment) over days as adjustment_step,
    prices.close = previous_close or abs(prices.close * adjustment_step / previous_close - 1) < 1e-12 as is_unchanged
from prices inner join calendar on prices.date = calendar.date
where prices.close is not null and not {{ is_treasury('prices.symbol') }}
window days as (partition by prices.symbol order by prices.date)
