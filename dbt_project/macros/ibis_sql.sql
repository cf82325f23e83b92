{# The SQL of an Ibis expression in udfs/expressions.py. #}
{% macro ibis_sql(name) %}
    {%- if execute -%}
        {{ run_query("select ibis_sql('" ~ name ~ "')").columns[0].values()[0] }}
    {%- else -%}
        select 1
    {%- endif -%}
{% endmacro %}
