-- One row per complete account. Its sub-portfolios' vega costs, signed by their net vega, combine at a single
-- correlation c as sqrt((1 - c) sum of squares + c square of sum). The greatest of the low, middle and high c
-- counts, floored at the minimum. Delta costs add without offset. A methodology without this charge keeps the workings.
with accounts as (select account from {{ ref('account_pnl') }} where status = 'ok'),

costs as (select * from {{ ref('liquidation_costs') }}),

settings as (select * from {{ ref('settings') }}),

sums as (
    select
        accounts.account,
        coalesce({{ fixed_sum('costs.vega_cost ** 2') }}, 0) as squares,
        coalesce({{ fixed_sum('if(costs.net_vega < 0, -1, 1) * costs.vega_cost') }}, 0) as signed,
        coalesce({{ fixed_sum('costs.minimum_cost') }}, 0) as minimum_cost,
        coalesce({{ fixed_sum('costs.delta_cost') }}, 0) as delta_cost
    from accounts left join costs on accounts.account = costs.account
    group by all
)

select
    sums.account,
    list_transform(settings.underlying_correlations, lambda c: sqrt((1 - c) * sums.squares + c * sums.signed ** 2))
        as vega_costs,
    list_max(vega_costs) as vega_cost,
    sums.minimum_cost,
    sums.delta_cost,
    if(settings.charges_liquidation, greatest(vega_cost, sums.minimum_cost) + sums.delta_cost, 0) as liquidation_cost
from sums cross join settings
