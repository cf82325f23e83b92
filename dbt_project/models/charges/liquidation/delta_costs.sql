-- One row per portfolio and sub-portfolio: each bucket's exposure times its half-spread and its concentration factor,
-- added without offset. The factor shown is the greatest of them.
with deltas as (select * from {{ ref('net_deltas') }}),

settings as (select * from {{ ref('settings') }}),

scaled as (
    select
        deltas.*,
        {{ concentration_factor('deltas.exposure', 'deltas.daily_exposure', 'settings.concentration_power') }}
            as factor
    from deltas cross join settings
)

select
    account,
    withdrawn,
    sub_portfolio,
    {{ fixed_sum('exposure') }} as net_delta,
    max(factor) as concentration_factor,
    {{ fixed_sum('abs(exposure) * half_spread * factor') }} as delta_cost
from scaled
group by all
