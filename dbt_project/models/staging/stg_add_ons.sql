-- One row per account and name. Rows for the same two add up.
select
    account,
    name,
    {{ fixed_sum('coalesce(amount, 0)') }} as amount,
    {{ fixed_sum('coalesce(percent, 0)') }} as percent,
    min({{ place('add_ons') }}) as place
from {{ source('input', 'add_ons') }} as add_ons
group by all
