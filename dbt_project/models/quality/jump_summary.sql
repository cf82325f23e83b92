-- One row per security, cause of doubtful returns and table that would settle them: how many, and the largest.
with days as (select * from {{ ref('suspect_days') }})

select
    'prices' as input_table,
    symbol as subject,
    cause,
    count(*) as days,
    {%- for cause in ['spike', 'adj_close_parts', 'unrecorded_split', 'suspect_return'] %}
    count(*) filter (cause = '{{ cause }}') as {{ cause }}_days,
    {%- endfor %}
    {%- for name in ['date', 'move', 'close_move', 'split_ratio', 'fix_table', 'fix_row'] %}
    arg_max({{ name }}, (variance_share, date)) as {{ name }},
    {%- endfor %}
    round(sum(variance_share), 9) as variance_share,
    string_agg(fix_row, chr(10) order by date) as fix_rows
from days
group by symbol, cause, days.fix_table
