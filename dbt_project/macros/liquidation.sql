{# Joins that give a row's delta bucket, as by_delta.bucket, and its tenor bucket, as by_tenor.bucket. #}
{% macro join_vega_buckets(call_delta, days) %}
    asof left join {{ ref('vega_buckets') }} as by_delta on {{ call_delta }} >= by_delta.min_call_delta
    asof left join {{ ref('vega_buckets') }} as by_tenor on {{ days }} >= by_tenor.min_days
{% endmacro %}

{# 1 up to a day's volume, and beyond that a power of the days of volume. #}
{% macro concentration_factor(size, daily_notional, power) %}
    greatest(1, (abs({{ size }}) / {{ or_nan(daily_notional) }}) ** {{ power }})
{% endmacro %}
