-- Per account, its costliest sub-portfolios, then one row for all the others.
with ranked as (
    select
        *,
        row_number() over (
            partition by account order by greatest(vega_cost, minimum_cost) + delta_cost desc, sub_portfolio
        ) as rank
    from liquidation_costs semi join detailed using (account)
)

select
    account,
    if(rank <= $shown, sub_portfolio, null) as name,
    if(rank <= $shown, liquidity_class, null) as class,
    count(*) as size,
    max(greatest(vega_concentration, delta_concentration)) as concentration,
    sum(columns(['vega_cost', 'minimum_cost', 'delta_cost']))
from ranked
group by account, name, class
order by account, min(rank)
