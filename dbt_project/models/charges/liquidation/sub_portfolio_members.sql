-- One row per underlying: the sub-portfolio in which it nets, and its mean daily dollar volume. An index nets with
-- its funds and futures. An index's own volume is that of its stocks, so it does not count.
with underlyings as (select * from {{ ref('priced_underlyings') }}),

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
    underlyings.symbol,
    underlyings.sub_portfolio,
    if(underlyings.model = 'synthetic', 'commodity', null) as usual_class,
    underlyings.liquidity_class as given_class,
    if(underlyings.kind = 'index', null, nullif(volumes.dollars, 0)) as dollar_volume
from underlyings left join volumes on underlyings.symbol = volumes.symbol
