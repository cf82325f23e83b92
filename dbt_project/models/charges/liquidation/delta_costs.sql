-- One row per account and sub-portfolio: each bucket's exposure times its half-spread, added without offset, times
-- the concentration factor.
with deltas as (select * from {{ ref('net_deltas') }}),

notionals as (select * from {{ ref('daily_notionals') }}),

settings as (select * from {{ ref('settings') }}),

added as (
    select
        account,
        sub_portfolio,
        {{ fixed_sum('exposure') }} as net_delta,
        {{ fixed_sum('abs(exposure)') }} as size,
        {{ fixed_sum('abs(exposure) * half_spread') }} as cost
    from deltas
    group by all
)

select
    added.account,
    added.sub_portfolio,
    added.net_delta,
    {{ concentration_factor('added.size', 'notionals.daily_dollars', 'settings.concentration_power') }}
        as concentration_factor,
    added.cost * concentration_factor as delta_cost
from added cross join settings
left join notionals on added.sub_portfolio = notionals.sub_portfolio
