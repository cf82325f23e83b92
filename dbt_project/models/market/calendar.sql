-- One row per NYSE business day. Its age is 0 on the as-of date, 1 the day before, and -1 the day after.
-- It reaches back twice the calibration window, for series with gaps. The bond market also closes on
-- Columbus Day and Veterans Day, which moves to Monday from a Sunday but not to Friday from a Saturday.
with settings as (select * from {{ ref('settings') }}),

days as (
    select
        as_of,
        unnest(business_days(as_of - cast(3 * calibration_days as int), as_of + 30)) as date
    from settings
)

select
    date,
    -- With a filter clause, DuckDB takes forty times as long over this window.
    count(if(date <= as_of, 1, null)) over () - row_number() over (order by date) as age,
    (month(date), isodow(date)) = (10, 1) and day(date) between 8 and 14
    or month(date) = 11 and (day(date) = 11 or (day(date), isodow(date)) = (12, 1)) as is_bond_holiday
from days
