{# No two rows share these columns. #}
{% test grain(model, columns) %}
    select {{ columns | join(', ') }} from {{ model }} group by all having count(*) > 1
{% endtest %}

{% test one_row(model) %}
    select count(*) from {{ model }} having count(*) <> 1
{% endtest %}

{# The condition is true of every row. NULL is not true. #}
{% test holds(model, condition) %}
    select * from {{ model }} where ({{ condition }}) is not true
{% endtest %}
