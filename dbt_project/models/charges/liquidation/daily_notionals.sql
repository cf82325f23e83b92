-- One row per sub-portfolio: the dollars and the vega that trade in a day. Each is its own recent mean, or its
-- class's where that is missing or zero. A class's vega is the user's, else the median of its members' stressed
-- days if there are enough of them, else the seed's.
with sub_portfolios as (select * from {{ ref('sub_portfolios') }}),

members as (select * from {{ ref('sub_portfolio_members') }}),

classes as (select * from {{ ref('stg_liquidity_classes') }}),

quotes as (select * from {{ ref('quote_spreads') }}),

days as (select * from {{ ref('liquidity_days') }}),

settings as (select * from {{ ref('settings') }}),

daily as (
    select members.sub_portfolio, days.*, {{ fixed_sum('quotes.traded_vega') }} as vega
    from quotes
    inner join members on quotes.underlying = members.symbol
    inner join days on quotes.date = days.date
    group by all
),

recent as (select sub_portfolio, list_avg(list(vega order by date)) as vega from daily where is_recent group by all),

stressed as (
    select sub_portfolios.liquidity_class, median(daily.vega) as vega
    from daily cross join settings
    inner join sub_portfolios on daily.sub_portfolio = sub_portfolios.sub_portfolio
    where daily.is_stressed and daily.vega > 0 and sub_portfolios.class_source <> 'unknown'
    group by all
    having count(distinct daily.date) >= min(settings.min_stressed_days)
)

select
    sub_portfolios.sub_portfolio,
    coalesce(sub_portfolios.dollar_volume, classes.daily_dollars) as daily_dollars,
    coalesce(nullif(recent.vega, 0), classes.given_daily_vega, stressed.vega, classes.seed_daily_vega) as daily_vega
from sub_portfolios
inner join classes on sub_portfolios.liquidity_class = classes.liquidity_class
left join recent on sub_portfolios.sub_portfolio = recent.sub_portfolio
left join stressed on sub_portfolios.liquidity_class = stressed.liquidity_class
