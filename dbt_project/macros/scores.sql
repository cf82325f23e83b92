{# The quantile of Student's t with 4 degrees of freedom, which has a closed form. #}
{% macro t4_quantile(p) %}
    {%- set root = 'sqrt(least(4 * ' ~ p ~ ' * (1 - ' ~ p ~ '), 1))' -%}
    sign({{ p }} - 0.5) * 2 * sqrt(greatest(cos(acos({{ root }}) / 3) / {{ root }} - 1, 0))
{% endmacro %}

{# The correlation of two lists of scores over the days on which both have one; NULL if those are too few. #}
{% macro score_correlation(first, second, min_days) %}
    {%- set in_first = 'list_transform(' ~ first ~ ', lambda x: cast(x <> 0 as double))' -%}
    {%- set in_second = 'list_transform(' ~ second ~ ', lambda x: cast(x <> 0 as double))' -%}
    case
        when len({{ first }}) <> len({{ second }}) then null
        when list_dot_product({{ in_first }}, {{ in_second }}) >= {{ min_days }}
            then greatest(-1, least(1, list_dot_product({{ first }}, {{ second }}) / sqrt(
                list_dot_product(list_transform({{ first }}, lambda x: x * x), {{ in_second }})
                * list_dot_product(list_transform({{ second }}, lambda x: x * x), {{ in_first }})
            )))
    end
{% endmacro %}
