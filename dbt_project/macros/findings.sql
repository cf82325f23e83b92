{# The place of a finding among all: the gravest first, then what is held, then what puts most history in doubt. #}
{% macro finding_rank() %}
    row_number() over (
        order by
            list_position(['fatal', 'error', 'warning', 'info'], severity),
            is_held desc, weight desc nulls last, check_name asc, subject asc, message asc
    )
{% endmacro %}

{# The file and row from which a row of an input table was read. #}
{% macro place(row) %}({{ row }}.source_file || ', row ' || {{ row }}.source_row){% endmacro %}

{# The root of a symbol in OSI form, and any other symbol as it is. #}
{% macro option_root(symbol) %}regexp_replace({{ symbol }}, '[0-9]{6}[CP][0-9]{8}$', ''){% endmacro %}

{# The start of a line of price_edits or corporate_actions, as CSV. #}
{% macro fix_row(date, symbol) %}
    {{ date }} || ',' || if(regexp_matches({{ symbol }}, '[,"]'), '"' || replace({{ symbol }}, '"', '""') || '"', {{ symbol }})
{% endmacro %}

{# The count, then the phrase in agreement with it. Brackets hold a singular and a plural: 'row[|s] [is|are] read'. #}
{% macro counted(count, phrase) -%}
    {%- set parts = phrase.replace('[', '|').replace(']', '|').split('|') -%}
    (format('{:,} ', cast({{ count }} as bigint)) || if({{ count }} = 1
    {%- for other in (2, 1) -%}
        , '{% for part in parts %}{{ part if loop.index0 % 3 != other else '' }}{% endfor %}'
    {%- endfor -%}
    ))
{%- endmacro %}
