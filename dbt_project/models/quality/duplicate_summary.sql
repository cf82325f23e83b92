-- One row per input table and subject that has more than one row for a day: how often they agree and disagree.
-- The subject of an option is its root.
with duplicates as (
    select 'prices' as input_table, symbol as series, date, is_conflict
    from {{ ref('stg_prices') }}
    where copies > 1
    union all
    select 'option_quotes' as input_table, symbol, date, is_conflict
    from {{ ref('stg_option_quotes') }}
    where copies > 1
    union all
    select 'corporate_actions' as input_table, symbol, ex_date, amount is null as is_conflict
    from {{ ref('stg_corporate_actions') }}
    where is_repeated or amount is null
    union all
    select input_table, tenor, date, rate is null as is_conflict
    from {{ ref('stg_rates') }}
    where copies > 1
    union all
    select 'implied_vols' as input_table, symbol, date, vol is null as is_conflict
    from {{ ref('stg_implied_vols') }}
    where copies > 1
    union all
    select 'futures_prices' as input_table, product, date, settle is null as is_conflict
    from {{ ref('stg_futures_prices') }}
    where copies > 1
),

counted as (
    select
        input_table,
        if(input_table = 'option_quotes', {{ option_root('series') }}, series) as subject,
        arg_max(series, (date, series)) filter (is_conflict) as conflicting,
        count(distinct date) filter (is_conflict) as conflicts,
        count(distinct date) filter (not is_conflict) as repeats,
        max(date) filter (is_conflict) as date
    from duplicates
    group by all
),

origins as (
    {%- for table, subject, date in [
        ('prices', 'symbol', 'date'), ('option_quotes', 'symbol', 'date'), ('implied_vols', 'symbol', 'date'),
        ('corporate_actions', 'symbol', 'ex_date'), ('rates', 'tenor', 'date'), ('treasury_yields', 'tenor', 'date'),
        ('futures_prices', 'product', 'date'),
    ] %}
    select '{{ table }}' as input_table, {{ subject }} as series, {{ date }} as date, source_file, source_row
    from {{ source('input', table) }}
    {{ 'union all' if not loop.last }}
    {%- endfor %}
)

select
    counted.*,
    string_agg(
        {{ place('origins') }}, ' and ' order by origins.source_file, origins.source_row
    ) as places
from counted
left join origins
    on
        counted.input_table = origins.input_table
        and counted.conflicting = origins.series and counted.date = origins.date
group by all
