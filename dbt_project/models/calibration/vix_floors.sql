-- One row per synthetic VIX future: VIX's long-run variance, scaled by the future's variance over VIX's on the
-- copula's days. The futures' own history is shorter than VIX's.
with factors as (select * from {{ ref('factors') }} where law = 'asymmetric_nrig'),

returns as not materialized (select * from {{ ref('returns') }}),

vix as (select * from {{ ref('marginals') }} where factor = 'VIX' and is_long_enough),

settings as (select * from {{ ref('settings') }})

select
    own.factor,
    min(vix.sample_variance) * {{ fixed_sum('own.daily_return ** 2') }} / {{ fixed_sum('spot.daily_return ** 2') }}
        as variance
from returns as own cross join vix cross join settings
inner join factors on own.factor = factors.factor
inner join returns as spot on spot.factor = 'VIX' and own.date = spot.date
where own.age < settings.copula_days
group by all
having count(*) >= min(settings.min_overlap_days)
