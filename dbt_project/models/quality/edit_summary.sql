-- One row per symbol that has edits: how many match no price or give no reason, and the latest of each.
with edits as (select * from {{ ref('stg_price_edits') }}),

applied as (select * from {{ ref('applied_edits') }})

select
    'price_edits' as input_table,
    edits.symbol as subject,
    {%- for name, condition in [('unmatched', 'not applied.is_matched'), ('unexplained', 'edits.lacks_reason')] %}
    count(*) filter ({{ condition }}) as {{ name }},
    max(edits.date) filter ({{ condition }}) as {{ name }}_date,
    arg_max(edits.place, edits.date) filter ({{ condition }}) as {{ name }}_place,
    {%- endfor %}
    count(*) as edits
from edits inner join applied on edits.symbol = applied.symbol and edits.date = applied.date
group by all
