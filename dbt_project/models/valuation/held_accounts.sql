-- One row per account that holds anything, numbered from 0: its value, and the problems of its positions.
with positions as (select * from {{ ref('valued_positions') }})

select
    account,
    row_number() over (order by account) - 1 as number,
    {{ fixed_sum("if(role = 'collateral', 0, value)") }} as nav,
    {{ fixed_sum("if(role = 'collateral', value, 0)") }} as collateral,
    coalesce(list(problem order by symbol, role) filter (problem is not null), []) as problems
from positions
group by account
