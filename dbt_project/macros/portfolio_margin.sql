{#
    An aggregate: the profit of a group whose gains offset its losses only in part. A gain that the losses do not use
    up is kept whole, so that the next level applies its own offset to it, and a group of one is left as it is.
#}
{% macro after_offset(pnl, offset_pct) %}
    {%- set gains = fixed_sum('greatest(' ~ pnl ~ ', 0)') %}
    {%- set losses = fixed_sum('least(' ~ pnl ~ ', 0)') %}
    {%- set share = '(min(' ~ offset_pct ~ ') / 100)' -%}
    ({{ share }} * {{ gains }} + {{ losses }}) / if({{ share }} * {{ gains }} + {{ losses }} > 0, {{ share }}, 1)
{%- endmacro %}

{# Whether a row of account_shocks has no finite value at some valuation point. #}
{% macro lacks_a_point() %}list_count(portfolio_margin) < len(portfolio_margin){% endmacro %}
