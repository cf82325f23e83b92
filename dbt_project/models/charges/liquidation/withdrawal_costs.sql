-- One row per withdrawal of collateral: how it changes its account's liquidation cost. Collateral has only delta.
with costs as (select * from {{ ref('delta_costs') }})

select later.account, later.withdrawn, later.delta_cost - now.delta_cost as change
from costs as later
inner join costs as now on later.account = now.account and later.sub_portfolio = now.sub_portfolio
where later.withdrawn is not null and now.withdrawn is null and (select charges_liquidation from {{ ref('settings') }})
