-- One row per account, sub-portfolio and bucket within which delta nets: the exposure, and the half-spread per
-- unit of it. A sub-portfolio of equities is one bucket of dollar delta. Exposures that net in several buckets,
-- as DV01 does by tenor, belong here as further rows; delta_costs adds buckets without offset.
with positions as (select * from {{ ref('liquidation_positions') }}),

sub_portfolios as (select * from {{ ref('sub_portfolios') }}),

classes as (select * from {{ ref('stg_liquidity_classes') }})

select
    positions.account,
    positions.sub_portfolio,
    1 as bucket,
    {{ fixed_sum('positions.dollar_delta') }} as exposure,
    classes.half_spread_bp / 10000 as half_spread
from positions
left join sub_portfolios on positions.sub_portfolio = sub_portfolios.sub_portfolio
left join classes on sub_portfolios.liquidity_class = classes.liquidity_class
group by all
