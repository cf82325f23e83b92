{# Calendar days as years. #}
{% macro years(days) %}(({{ days }}) / 365.0){% endmacro %}

{# A daily variance as an annual volatility, and back. #}
{% macro annual_vol(variance) %}sqrt(252 * ({{ variance }})){% endmacro %}
{% macro daily_variance(vol) %}(({{ vol }}) ** 2 / 252){% endmacro %}

{% macro is_positive(value) %}coalesce({{ value }} > 0 and isfinite({{ value }}), false){% endmacro %}

{# A sum in a fixed order. DuckDB's parallel sum of doubles does not repeat to the last bit. #}
{% macro fixed_sum(value) %}list_sum(list_sort(list({{ value }}))){% endmacro %}

{# The date that lies a tenor such as ON, 1W, 3M or 5Y after `start`. #}
{% macro after_tenor(start, tenor) %}
    cast({{ start }} + case
        when {{ tenor }} = 'ON' then to_days(1)
        when {{ tenor }} like '%D' then to_days(cast({{ tenor }}[:-2] as int))
        when {{ tenor }} like '%W' then to_weeks(cast({{ tenor }}[:-2] as int))
        when {{ tenor }} like '%M' then to_months(cast({{ tenor }}[:-2] as int))
        when {{ tenor }} like '%Y' then to_years(cast({{ tenor }}[:-2] as int))
    end as date)
{% endmacro %}

{% macro is_treasury(symbol) %}regexp_full_match({{ symbol }}, '912[0-9A-Z]{5}[0-9]'){% endmacro %}
