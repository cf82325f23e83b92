-- One row per product, expiry and date up to its expiry. The settlement is NULL where rows disagree.
with prices as (select * from {{ source('input', 'futures_prices') }}),

settings as (select * from {{ ref('settings') }})

select
    prices.product,
    prices.expiry,
    prices.date,
    if(count(distinct prices.settle) = 1, min(prices.settle), null) as settle,
    count(*) as copies
from prices cross join settings
where prices.date <= least(settings.as_of, prices.expiry) and prices.settle is not null
group by all
