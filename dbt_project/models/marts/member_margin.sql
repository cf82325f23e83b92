-- One row per member and tier. Accounts do not offset each other, so margin_call adds up the deficits alone.
-- With an incomplete account the sums are NULL, because they would be too low.
with accounts as (select * from {{ ref('margin') }})

select
    member,
    tier,
    count(*) as accounts,
    count(*) filter (status <> 'ok') as incomplete_accounts,
    {%- for name in ['nav', 'collateral', 'base', 'stress', 'liquidation_cost', 'total', 'excess'] %}
    if(incomplete_accounts = 0, {{ fixed_sum(name) }}, null) as {{ name }},
    {%- endfor %}
    if(incomplete_accounts = 0, {{ fixed_sum('greatest(0 - excess, 0)') }}, null) as margin_call
from accounts
group by member, tier
order by member, tier
