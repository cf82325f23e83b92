-- One row per futures root and expiry: its symbol, latest settlement and factor. Where a month has several expiries,
-- its code means the one nearest the 19th, and the others are ROOT:EXPIRY.
with products as (select * from {{ ref('futures_products') }}),

prices as (select * from {{ ref('stg_futures_prices') }}),

steps as (select * from {{ ref('synthetic_steps') }}),

securities as (select * from {{ ref('securities') }}),

calendar as (select * from {{ ref('calendar') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

latest as (
    select
        products.*,
        prices.expiry,
        cast(prices.expiry + to_months(products.months_early) as date) as delivery,
        arg_max(prices.settle, prices.date) as spot,
        max(prices.date) filter (prices.settle is not null) as price_date,
        min(calendar.age) filter (prices.settle is not null) as price_age,
        bool_or(prices.settle is null and calendar.age = 0) as has_two_prices
    from products
    inner join prices on products.product = prices.product
    inner join calendar on prices.date = calendar.date
    group by all
)

select
    if(
        row_number() over (
            partition by latest.root, date_trunc('month', latest.delivery)
            order by abs(day(latest.expiry) - 19), latest.expiry
        ) = 1,
        latest.root || 'FGHJKMNQUVXZ'[month(latest.delivery)] || strftime(latest.delivery, '%y'),
        latest.root || ':' || latest.expiry
    ) as symbol,
    latest.* exclude (delivery, months_early),
    coalesce(latest.price_age < settings.stale_days, false) as is_current,
    if(latest.model = 'synthetic', coalesce(energy.product || ':LONG', steps.factor), securities.symbol) as factor,
    {{ time_to_expiry('latest') }}
from latest cross join horizon cross join settings
left join steps on latest.product = steps.product and latest.expiry = steps.expiry and latest.price_date = steps.date
left join {{ ref('energy_fits') }} as energy on latest.product = energy.product and latest.spot > 0
left join securities on latest.underlying = securities.symbol and securities.price_age < settings.stale_days
