-- One row per security and day whose close is only a copy, in a stretch without a move. `returns` leaves such
-- days out. A stretch that opens the history was filled backwards, so its last close is the real one.
-- A stretch counts whole if any of it is among the latest returns, on which a marginal is fitted.
with steps as not materialized (select * from {{ ref('price_steps') }}),

settings as (select * from {{ ref('settings') }}),

unchanged as (
    select
        symbol,
        date,
        previous_date,
        age,
        -- The same throughout a stretch, where every step starts on the day that the one before ended.
        age + sum(gap) over (partition by symbol order by date) as stretch
    from steps
    where is_unchanged
),

stretches as (
    select
        unchanged.*,
        count(*) over alike as stretch_days,
        min(unchanged.age) over alike as last_age,
        min(unchanged.previous_date) over alike as first_date,
        max(unchanged.date) over alike as last_date
    from unchanged cross join settings
    window alike as (partition by unchanged.symbol, unchanged.stretch)
    qualify stretch_days >= settings.repeated_days
),

flat as (select distinct symbol from stretches),

histories as (
    select
        steps.symbol,
        min(steps.date) as first_date,
        least(count(*), min(settings.calibration_days)) as closes,
        list_sort(list(steps.age))[closes] as oldest_age
    from steps cross join settings
    inner join flat on steps.symbol = flat.symbol
    group by steps.symbol
)

select
    stretches.symbol,
    if(
        stretches.first_date = histories.first_date and stretches.last_age > 0, stretches.previous_date, stretches.date
    ) as date,
    stretches.stretch_days,
    stretches.first_date,
    stretches.last_date,
    1 / histories.closes as history_share
from stretches inner join histories on stretches.symbol = histories.symbol
where stretches.last_age <= histories.oldest_age
