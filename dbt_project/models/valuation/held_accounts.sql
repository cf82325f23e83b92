-- One row per account that holds anything, numbered from 0: its value, and the problems of its positions.
-- A shard has at most 500 accounts and five million profits, which bounds the memory that simulating it takes.
with positions as (select * from {{ ref('valued_positions') }})

select
    account,
    row_number() over (order by account) - 1 as number,
    number // (select least(500, 5000000 // settings.scenarios) from {{ ref('settings') }} as settings) as shard,
    {{ fixed_sum("if(role = 'collateral', 0, value)") }} as nav,
    {{ fixed_sum("if(role = 'collateral', value, 0)") }} as collateral,
    coalesce(list(problem order by symbol, role) filter (problem is not null), []) as problems
from positions
group by account
