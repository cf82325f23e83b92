-- One row per Schwartz-Smith factor and day.
with steps as (select product, unnest(steps, recursive := true) from {{ ref('energy_fits') }}),

calendar as (select * from {{ ref('calendar') }})

select
    steps.product || unnest([':SHORT', ':LONG']) as factor,
    calendar.date,
    steps.age,
    unnest([steps.short_term, steps.long_term]) as change
from steps inner join calendar on steps.age = calendar.age
