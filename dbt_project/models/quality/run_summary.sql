-- One row: whether the as-of date can be margined at all.
with settings as (select * from {{ ref('settings') }}),

calendar as (select * from {{ ref('calendar') }}),

securities as (select * from {{ ref('securities') }})

select
    'prices' as input_table,
    'run' as subject,
    settings.as_of,
    calendar.date as last_business_day,
    settings.as_of - calendar.date as days_closed,
    (select count(securities.spot) from securities) as priced_symbols
from settings inner join calendar on calendar.age = 0
