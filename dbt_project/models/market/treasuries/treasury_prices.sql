-- One row per Treasury and business day with a clean price, and the interest accrued by that day.
with prices as (
    select * from {{ ref('stg_prices') }}
    where symbol in (select known.symbol from {{ ref('treasury_periods') }} as known)
),

periods as (select * from {{ ref('treasury_periods') }}),

calendar as (select * from {{ ref('calendar') }})

select
    prices.symbol,
    prices.date,
    calendar.age,
    periods.maturity,
    prices.close as price,
    prices.is_conflict,
    {{ accrued('periods', 'prices.date') }} as accrued
from prices
inner join calendar on prices.date = calendar.date
asof inner join periods on prices.symbol = periods.symbol and prices.date >= periods.since
where prices.date < periods.maturity and (prices.close is not null or prices.is_conflict)
