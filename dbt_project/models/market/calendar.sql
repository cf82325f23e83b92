-- One row per NYSE business day. Its age is 0 on the as-of date, 1 the day before, and -1 the day after.
-- It reaches back twice the calibration window, for series with gaps.
with settings as (select * from {{ ref('settings') }}),

days as (
    select
        as_of,
        unnest(business_days(as_of - cast(3 * calibration_days as int), as_of + 30)) as date
    from settings
)

select
    date,
    count(*) filter (date <= as_of) over () - row_number() over (order by date) as age
from days
