-- One row per risk factor. A factor is aligned when few of its recent returns are missing and none of the
-- very latest. A return across a gap counts as missing. A futures contract's first day does not, nor a bond
-- holiday or the curve's move across one.
with factors as (select * from {{ ref('factors') }}),

holidays as (select age from {{ ref('calendar') }} where is_bond_holiday and age >= 0),

curve_days as (
    select steps.factor, steps.age
    from {{ ref('curve_steps') }} as steps inner join holidays on steps.gap = 2 and steps.age + 1 = holidays.age
    union
    select factors.factor, holidays.age from factors inner join holidays on factors.kind = 'rate'
    except
    select factor, age from {{ ref('curve_steps') }} where gap = 1
),

returns as (
    select factor, age from curve_days
    union all
    select factor, age from {{ ref('returns') }} where gap = 1
    union all
    select factor, age from {{ ref('synthetic_steps') }} where gap is null
),

copula_window as (select * from {{ ref('copula_window') }}),

settings as (select * from {{ ref('settings') }}),

present as (
    select
        returns.factor,
        count(*) filter (returns.age < copula_window.days) as recent,
        count(*) filter (returns.age < settings.latest_days) as latest
    from returns cross join copula_window cross join settings
    group by all
)

select
    factors.factor,
    coalesce(present.recent, 0) as recent,
    copula_window.days - coalesce(present.recent, 0) as missing,
    settings.latest_days - coalesce(present.latest, 0) as missing_latest,
    missing <= copula_window.max_missing and missing_latest = 0 as is_aligned
from factors cross join copula_window cross join settings
left join present on factors.factor = present.factor
