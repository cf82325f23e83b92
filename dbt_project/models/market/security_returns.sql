-- One row per security and day with a return: the log total return, from adj_close where both days have
-- it, else from the closes and corporate actions.
{{ config(materialized='view') }}

with steps as (select * from {{ ref('price_steps') }}),

actions as (select * from {{ ref('applied_actions') }})

select
    steps.symbol as factor,
    steps.date,
    steps.age,
    steps.gap,
    steps.is_unchanged,
    steps.adjustment_step,
    steps.volume,
    ln(steps.close / steps.open) as session_return,
    ln(coalesce(
        steps.close * steps.adjustment_step,
        (steps.close + coalesce(actions.dividend, 0)) * coalesce(actions.split, 1)
    )) - ln(steps.previous_close) as log_return
from steps
left join actions on steps.symbol = actions.symbol and steps.date = actions.date
where steps.previous_close is not null and not steps.drops_return
