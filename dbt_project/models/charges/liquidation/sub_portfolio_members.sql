-- One row per security: the sub-portfolio in which it nets, and its mean daily dollar volume. An index nets with
-- the funds that track it. An index's own volume is that of its stocks, so it does not count.
with securities as (select * from {{ ref('securities') }}),

prices as (select * from {{ ref('stg_prices') }}),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

volumes as (
    select prices.symbol, list_avg(list(prices.volume * prices.close order by prices.date)) as dollars
    from prices cross join settings
    inner join calendar on prices.date = calendar.date and calendar.age < settings.volume_days
    group by all
)

select
    securities.symbol,
    coalesce(securities.index, securities.symbol) as sub_portfolio,
    securities.liquidity_class as given_class,
    if(securities.kind = 'index', null, nullif(volumes.dollars, 0)) as dollar_volume
from securities left join volumes on securities.symbol = volumes.symbol
