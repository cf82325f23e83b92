-- One row: the latest fit, from par yields if they are current, because they span the curve. With none it is zero,
-- and a bond's spread is then its whole yield.
with fits as (select * from {{ ref('curve_fits') }}),

settings as (select * from {{ ref('settings') }}),

latest as (
    select fits.*, fits.age < settings.stale_days as is_current
    from fits cross join settings
    order by is_current and fits.source = 'yields' desc, fits.age asc, fits.source desc
    limit 1
)

select
    settings.as_of,
    latest.* exclude (factors, is_current, digest),
    coalesce(latest.factors, [0, 0, 0]) as factors,
    coalesce(latest.is_current, false) as is_current
from settings left join latest on true
