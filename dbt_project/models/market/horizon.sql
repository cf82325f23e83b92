-- One row: the as-of date, the business days after it, and the years to the closes of days 0, 1 and 2.
with calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

days as (
    select
        settings.as_of,
        max(calendar.date) filter (calendar.age = -1) as day_1,
        max(calendar.date) filter (calendar.age = -2) as day_2,
        max(calendar.date) filter (calendar.age = -3) as day_3
    from calendar cross join settings
    group by all
)

select *, [0, {{ years('day_1 - as_of') }}, {{ years('day_2 - as_of') }}] as close_years from days
