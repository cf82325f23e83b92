-- One row per symbol with a recorded split: how many of its splits have no jump in the closes.
with actions as (select * from {{ ref('applied_actions') }})

select
    'corporate_actions' as input_table,
    symbol as subject,
    count(*) filter (split <> recorded_split) as without_jump,
    max(date) filter (split <> recorded_split) as date
from actions
where recorded_split <> 1
group by all
