-- One row per synthetic series. One that has been zero or less moves by differences, which are divided by its mean
-- absolute price so that they are of the size of returns.
with steps as (select * from {{ ref('synthetic_steps') }})

select
    factor,
    product,
    rank,
    min(age) as price_age,
    if(
        least(min(settle), min(previous_settle)) <= 0, greatest(list_avg(list(abs(settle) order by date)), 1e-9), null
    ) as difference_scale
from steps
group by all
