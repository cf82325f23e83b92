-- One row per risk factor. A factor is aligned when few of its recent returns are missing and none of the
-- very latest. A return across a gap counts as missing, and a futures contract's first day does not.
with factors as (select * from {{ ref('factors') }}),

returns as (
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
    copula_window.days - coalesce(present.recent, 0) as missing,
    settings.latest_days - coalesce(present.latest, 0) as missing_latest,
    missing <= copula_window.max_missing and missing_latest = 0 as is_aligned
from factors cross join copula_window cross join settings
left join present on factors.factor = present.factor
