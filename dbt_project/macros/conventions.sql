{# Calendar days as years. #}
{% macro years(days) %}(({{ days }}) / 365.0){% endmacro %}

{# A daily variance as an annual volatility, and back. #}
{% macro annual_vol(variance) %}sqrt(252 * ({{ variance }})){% endmacro %}
{% macro daily_variance(vol) %}(({{ vol }}) ** 2 / 252){% endmacro %}

{# The daily variance at which a row of factor_models is simulated on the first day. #}
{% macro floored_variance(row) %}greatest({{ row }}.forecast_variance, {{ row }}.floor_variance){% endmacro %}

{% macro is_positive(value) %}coalesce({{ value }} > 0 and isfinite({{ value }}), false){% endmacro %}

{# A sum in a fixed order. DuckDB's parallel sum of doubles does not repeat to the last bit. #}
{% macro fixed_sum(value) %}list_sum(list_sort(list({{ value }}))){% endmacro %}

{#
    NaN in place of NULL. `sum`, `greatest` and `coalesce` pass over a NULL, and so would drop a charge without a word.
    They keep a NaN, which reaches the result. A run does not publish a margin that is not finite.
#}
{% macro or_nan(value) %}coalesce({{ value }}, cast('nan' as double)){% endmacro %}

{# A sum of terms that must all be known. #}
{% macro whole_sum(value) %}{{ fixed_sum(or_nan(value)) }}{% endmacro %}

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

{# The third Friday of the month in which `day` lies. #}
{% macro third_friday(day) %}
    (cast(date_trunc('month', {{ day }}) as date) + cast(14 + (12 - isodow(date_trunc('month', {{ day }}))) % 7 as int))
{% endmacro %}

{# A future's symbol, such as ESM23. #}
{% macro future_symbol(root, month) %}
    {{ root }} || 'FGHJKMNQUVXZ'[month({{ month }})] || strftime({{ month }}, '%y')
{% endmacro %}

{% macro is_treasury(symbol) %}
    (
        regexp_full_match({{ symbol }}, '912[0-9A-Z]{5}[0-9]')
        or {{ symbol }} in (select treasuries.symbol from {{ source('input', 'treasuries') }} as treasuries)
    )
{% endmacro %}

{# Joins two rows of one account as it stands, or of one account after the same withdrawal of collateral. #}
{% macro same_portfolio(one, other) %}
    {{ one }}.account = {{ other }}.account and {{ one }}.withdrawn is not distinct from {{ other }}.withdrawn
{% endmacro %}

{#
    The columns years and expiry_day of a row with expiry and settles_at_open, beside `horizon`. expiry_day is the
    day of the horizon on which it settles, and -1 if it outlives the horizon. It is not NULL there, because
    DuckDB 1.5 can lose rows when `is distinct from` filters a CTE that is read twice.
#}
{% macro time_to_expiry(row) %}
    {{ years(row ~ '.expiry - horizon.as_of - if(' ~ row ~ '.settles_at_open, 6.5 / 24, 0)') }} as years,
    case
        when {{ row }}.expiry < horizon.day_1 then 0
        when {{ row }}.expiry < horizon.day_2 then 1
        when {{ row }}.expiry < horizon.day_3 then 2
        else -1
    end as expiry_day
{% endmacro %}

{# How many scenarios make up that share: rounded down, and at least one. 10,000 * (1 - 0.99) is not exactly 100. #}
{% macro tail_count(scenarios, share) -%}
    cast(greatest(floor({{ scenarios }} * ({{ share }}) + 1e-6), 1) as bigint)
{%- endmacro %}

{# The day of the horizon, 1 or 2, in which a time after today's close falls, beside `horizon`. NULL beyond it. #}
{% macro day_of_horizon(years) -%}
    case when {{ years }} < horizon.close_years[2] then 1 when {{ years }} < horizon.close_years[3] then 2 end
{%- endmacro %}
