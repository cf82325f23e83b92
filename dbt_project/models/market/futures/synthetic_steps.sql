-- One row per synthetic series and business day. The k-th series holds the k-th contract, and rolls on the day after
-- an expiry. The previous settlement is always that same contract's, so its first day has none.
with prices as (
    select * from {{ ref('stg_futures_prices') }}
    where product in (select product from {{ ref('futures_products') }} where model = 'synthetic')
),

calendar as (select * from {{ ref('calendar') }}),

expiries as (
    select product, expiry, row_number() over (partition by product order by expiry) as number
    from prices
    group by product, expiry
),

steps as (
    select
        prices.product,
        prices.expiry,
        prices.date,
        calendar.age,
        prices.settle,
        lag(prices.settle) over days as previous_settle,
        lag(calendar.age) over days - calendar.age as gap
    from prices inner join calendar on prices.date = calendar.date
    where prices.settle is not null
    window days as (partition by prices.product, prices.expiry order by prices.date)
)

select
    steps.*,
    own.number - front.number + 1 as rank,
    steps.product || ':' || rank as factor
from steps
inner join expiries as own on steps.product = own.product and steps.expiry = own.expiry
asof inner join expiries as front on steps.product = front.product and steps.date <= front.expiry
