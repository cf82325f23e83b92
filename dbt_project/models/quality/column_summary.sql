-- One row per required column whose cells may be blank, in each input table that has rows: how many are filled.
{% set columns = [
    ('prices', 'close'), ('option_quotes', 'bid'), ('option_quotes', 'ask'),
    ('rates', 'rate_pct'), ('treasury_yields', 'yield_pct'), ('implied_vols', 'vol'), ('futures_prices', 'settle'),
] %}
{% for table, column in columns %}
select
    '{{ table }}' as input_table,
    '{{ table }}.{{ column }}' as subject,
    count({{ column }}) as filled,
    min(source_file) as files
from {{ source('input', table) }}
having count(*) > 0
{{ 'union all' if not loop.last }}
{% endfor %}
