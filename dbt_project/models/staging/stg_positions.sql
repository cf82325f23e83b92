-- One row per account, symbol and role. Rows for the same three add up.
with positions as (select * from {{ source('input', 'positions') }})

select
    account,
    symbol,
    coalesce(role, 'position') as role,
    {{ fixed_sum('quantity') }} as quantity,
    arg_min({{ place('positions') }}, (source_file, source_row)) as place
from positions
group by all
