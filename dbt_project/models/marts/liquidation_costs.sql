-- One row per complete account and sub-portfolio, with concentration factors applied. Vega costs offset between
-- sub-portfolios and the minimum floors their result, so only delta costs add up to the account's charge.
with deltas as (select * from {{ ref('delta_costs') }} where withdrawn is null),

vegas as (select * from {{ ref('vega_costs') }}),

minimums as (select * from {{ ref('minimum_costs') }}),

sub_portfolios as (select * from {{ ref('sub_portfolios') }})

select
    deltas.account,
    deltas.sub_portfolio,
    sub_portfolios.liquidity_class,
    coalesce(vegas.net_vega, 0) as net_vega,
    coalesce(vegas.concentration_factor, 1) as vega_concentration,
    if(vegas.account is null, 0, {{ or_nan('vegas.vega_cost') }}) as vega_cost,
    deltas.net_delta,
    deltas.concentration_factor as delta_concentration,
    deltas.delta_cost,
    coalesce(minimums.minimum_cost, 0) as minimum_cost
from deltas
left join sub_portfolios on deltas.sub_portfolio = sub_portfolios.sub_portfolio
left join vegas on deltas.account = vegas.account and deltas.sub_portfolio = vegas.sub_portfolio
left join minimums on deltas.account = minimums.account and deltas.sub_portfolio = minimums.sub_portfolio
order by deltas.account, deltas.sub_portfolio
