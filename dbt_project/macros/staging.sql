{#
    Whether a row's date is known on the as-of date, beside `settings`. DuckDB takes a plain `<=` between two tables to
    leave hardly any rows, and later joins then hold the whole history in memory as their smaller side.
#}
{% macro is_known(date) %}settings.as_of - {{ date }} >= 0{% endmacro %}

{#
    Whether a row's symbol has two rows for some day, in one of the series into which `parts` divide it. Few symbols do,
    and the others are spared a grouping that would hold every row in memory. Each day is one bit among 64.
#}
{% macro has_repeats(symbol, table, parts=[]) %}
    {{ symbol }} in (
        select symbol
        from (select *, date - date '1970-01-01' as day from {{ source('input', table) }})
        group by {{ (['symbol'] + parts) | join(', ') }}, day >> 6
        having count(*) > bit_count(bit_or(cast(1 as ubigint) << cast(day & 63 as ubigint)))
    )
{% endmacro %}
