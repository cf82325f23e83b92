{#
    The terms of each symbol in the CTE `symbols` that is an option in OSI form, read from the right.

    A contract pays on `units` of the underlying. Its quoted price and strike are per 1 / multiplier of a
    contract, so unit_strike and a price times multiplier / units are per unit of the underlying.
    expiry_day is the day of the horizon on which it settles, and -1 if it outlives the horizon. It is not NULL
    there, because DuckDB 1.5 can lose rows when `is distinct from` filters a CTE that is read twice.
#}
{% macro option_terms(symbols) %}
    with parsed as (
        select
            symbol,
            symbol[:-16] as root,
            try_cast('20' || symbol[-15:-14] || '-' || symbol[-13:-12] || '-' || symbol[-11:-10] as date) as expiry,
            symbol[-9] as option_type,
            try_cast(symbol[-8:] as double) / 1000 as strike
        from {{ symbols }}
        where regexp_full_match(symbol, '[A-Z][A-Z0-9]*[0-9]{6}[CP][0-9]{8}')
    ),

    {# An option's root drops the dash of a share class: BRKB is on BRK-B. -#}
    roots as (
        select replace(symbol, '-', '') as root, arg_min(symbol, length(symbol)) as underlying
        from {{ ref('securities') }}
        group by all
    ),

    termed as (
        select
            parsed.*,
            coalesce(products.underlying, roots.underlying, parsed.root) as underlying,
            products.root is null and regexp_matches(parsed.root, '[0-9]$') as lacks_terms,
            products.model,
            cast(if(parsed.option_type = 'C', 1, -1) as double) as sign,
            coalesce(products.multiplier, 100) as multiplier,
            coalesce(products.deliverable_shares, products.multiplier, 100) as units,
            coalesce(products.deliverable_cash, 0) as cash,
            coalesce(products.exercise, 'american') = 'american' as is_american,
            coalesce(products.settlement, 'physical') = 'physical' as is_physical,
            coalesce(products.settles_at, 'close') = 'open' as settles_at_open
        from parsed
        left join {{ ref('stg_products') }} as products on parsed.root = products.root and products.kind = 'option'
        left join roots on parsed.root = roots.root
        where parsed.expiry is not null
    )

    select
        termed.*,
        (termed.multiplier * termed.strike - termed.cash) / termed.units as unit_strike,
        {{ years('termed.expiry - horizon.as_of - if(termed.settles_at_open, 6.5 / 24, 0)') }} as years,
        case
            when termed.expiry < horizon.day_1 then 0
            when termed.expiry < horizon.day_2 then 1
            when termed.expiry < horizon.day_3 then 2
            else -1
        end as expiry_day
    from termed cross join {{ ref('horizon') }} as horizon
{% endmacro %}

{# One element of the list of quotes that the UDFs take, per unit of the underlying. `row` has the terms above. #}
{% macro quote_struct(row, is_usable) %}
    struct_pack(
        sign := {{ row }}.sign,
        strike := {{ row }}.unit_strike,
        bid := if({{ is_usable }}, {{ row }}.bid * {{ row }}.multiplier / {{ row }}.units, null),
        ask := if({{ is_usable }}, {{ row }}.ask * {{ row }}.multiplier / {{ row }}.units, null)
    )
{% endmacro %}
