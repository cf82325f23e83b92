{#
    The arguments with which both valuation UDFs end: the books, their models, and what they share. The models are
    wide, and DuckDB pays for that width at every step that they pass, so they join their books in the UDF.
#}
{% macro every_book() %}
    (select world from {{ ref('world') }} as world),
    (select list(books) from {{ ref('books') }} as books),
    {%- for name in ('price_models', 'surface_future_models') %}
        (
            select list(models) from {{ ref(name) }} as models
            where underlying in (select underlying from {{ ref('books') }} union all values ('SPX'), ('SPY'))
        ){{ ',' if loop.first }}
    {%- endfor %}
{% endmacro %}

{# The rows of a model whose underlyings have their scenarios kept. Workings keep a million at most. #}
{% macro with_stored_scenarios(name, is_workings=false) %}
    select * from {{ ref(name) }}
    where underlying not in (
        select places.underlying
        from {{ ref('underlying_places') }} as places cross join {{ ref('settings') }} as settings
        where
            places.place > settings.stored_underlyings
            {%- if is_workings %} or places.place * settings.scenarios > 1e6{% endif %}
    )
{% endmacro %}
