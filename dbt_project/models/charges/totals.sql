-- One row per portfolio: every charge, and their total.
with charges as (select * from {{ ref('method_charges') }}),

add_ons as (
    select account, withdrawn, {{ whole_sum('charge') }} as charge from {{ ref('portfolio_add_ons') }} group by all
)

select
    charges.* exclude (before_add_ons),
    coalesce(add_ons.charge, 0) as add_ons,
    charges.before_add_ons + coalesce(add_ons.charge, 0) as total
from charges left join add_ons on {{ same_portfolio('charges', 'add_ons') }}
