-- One row per business day that is recent, whose option volume counts, or stressed, whose quotes calibrate the
-- grids. A day is stressed when VIX closes high enough.
with calendar as (select * from {{ ref('calendar') }} where age >= 0),

vix as (select * from {{ ref('stg_prices') }} where symbol = 'VIX'),

settings as (select * from {{ ref('settings') }})

select
    calendar.date,
    calendar.age < settings.volume_days as is_recent,
    coalesce(vix.close >= settings.stressed_vix, false) as is_stressed
from calendar cross join settings
left join vix on calendar.date = vix.date
where is_recent or is_stressed
