-- One row per account, sub-portfolio and vega bucket: its net vega, and that times the half-spread, with its sign.
with positions as (select * from {{ ref('liquidation_positions') }} where delta_bucket is not null),

sub_portfolios as (select * from {{ ref('sub_portfolios') }}),

spreads as (select * from {{ ref('vega_half_spreads') }}),

netted as (
    select
        positions.account,
        positions.sub_portfolio,
        sub_portfolios.liquidity_class,
        positions.delta_bucket,
        positions.tenor_bucket,
        {{ whole_sum('positions.vega') }} as net_vega
    from positions left join sub_portfolios on positions.sub_portfolio = sub_portfolios.sub_portfolio
    group by all
)

select netted.*, spreads.half_spread, netted.net_vega * spreads.half_spread as signed_cost
from netted left join spreads using (liquidity_class, delta_bucket, tenor_bucket)
