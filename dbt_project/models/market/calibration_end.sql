-- One row: the age of the last day that prices are calibrated on. It is today, or the end of last month.
with calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }})

select min(calendar.age) as age
from calendar cross join settings
where calendar.age >= 0 and (not settings.monthly_calibration or calendar.date < date_trunc('month', settings.as_of))
