-- One row per liquidity class and vega bucket: the half-spread in volatility points that is charged. It is the
-- user's, else the median of the class's quotes on stressed days if there are enough such days, else the seed's.
with grid as (select * from {{ ref('stg_vega_grid') }}),

quotes as (select * from {{ ref('quote_spreads') }} where half_spread > 0),

days as (select * from {{ ref('liquidity_days') }} where is_stressed),

members as (select * from {{ ref('sub_portfolio_members') }}),

sub_portfolios as (select * from {{ ref('sub_portfolios') }} where class_source <> 'unknown'),

settings as (select * from {{ ref('settings') }}),

calibrated as (
    select
        sub_portfolios.liquidity_class,
        quotes.delta_bucket,
        quotes.tenor_bucket,
        median(quotes.half_spread) as half_spread
    from quotes cross join settings
    inner join days on quotes.date = days.date
    inner join members on quotes.underlying = members.symbol
    inner join sub_portfolios on members.sub_portfolio = sub_portfolios.sub_portfolio
    group by all
    having count(distinct quotes.date) >= min(settings.min_stressed_days)
)

select
    liquidity_class,
    delta_bucket,
    tenor_bucket,
    coalesce(grid.given_half_spread, calibrated.half_spread, grid.seed_half_spread) as half_spread,
    case
        when grid.given_half_spread is not null then 'user'
        when calibrated.half_spread is not null then 'stressed_days'
        else 'seed'
    end as source
from grid left join calibrated using (liquidity_class, delta_bucket, tenor_bucket)
