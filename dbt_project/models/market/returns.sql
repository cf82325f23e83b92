-- One row per risk factor and day with a return: logarithmic for securities and synthetic futures, a scaled
-- difference for a future that has been zero or less, a difference for the curve, and arithmetic for pivots. A return
-- across a gap of k days is divided by sqrt(k).
with steps as (select * from {{ ref('synthetic_steps') }} where gap is not null),

series as (select * from {{ ref('synthetic_series') }}),

changes as (
    select factor, date, age, gap, log_return as change from {{ ref('security_returns') }}
    union all
    select factor, date, age, 1 as gap, overnight from {{ ref('overnight_returns') }}
    union all
    select factor, date, age, 1 as gap, change from {{ ref('energy_steps') }}
    union all
    select factor, date, age, gap, change from {{ ref('curve_steps') }}
    union all
    select
        steps.factor,
        steps.date,
        steps.age,
        steps.gap,
        case
            when series.difference_scale is null then ln(steps.settle / steps.previous_settle)
            else (steps.settle - steps.previous_settle) / series.difference_scale
        end as change
    from steps inner join series on steps.factor = series.factor
    union all
    select factor, date, age, lag(age) over days - age as gap, vol / lag(vol) over days - 1 as change
    from {{ ref('pivot_history') }}
    window days as (partition by factor order by date)
)

select factor, date, age, gap, change / sqrt(gap) as daily_return from changes where gap is not null
