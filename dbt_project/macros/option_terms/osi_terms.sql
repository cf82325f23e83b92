{#
    The terms of each symbol in the CTE `symbols` that is an option in OSI form, read from the right. An option on a
    volatility index has the future of its expiry as its underlying, and the index as its reference.
#}
{% macro osi_terms(symbols) %}
    with parsed as (
        select
            symbol,
            left(symbol, -15) as root,
            cast(try_strptime('20' || substr(symbol, -15, 6), '%Y%m%d') as date) as expiry,
            substr(symbol, -9, 1) as option_type,
            try_cast(right(symbol, 8) as double) / 1000 as strike
        from {{ symbols }}
        where regexp_full_match(symbol, '[A-Z][A-Z0-9]*[0-9]{6}[CP][0-9]{8}')
            and symbol not in (select symbol from {{ ref('stg_contracts') }})
    ),

    {# An option's root drops the dash of a share class: BRKB is on BRK-B. -#}
    roots as (
        select replace(symbol, '-', '') as root, arg_min(symbol, length(symbol)) as underlying
        from {{ ref('securities') }}
        group by all
    ),

    listed as (
        select underlying, expiry, arg_min(symbol, length(symbol)) as symbol
        from {{ ref('futures') }}
        where (model = 'volatility_index' or underlying = 'VIX') and is_current
        group by all
    )

    select
        parsed.*,
        coalesce(products.underlying, roots.underlying, parsed.root) as reference,
        coalesce(products.model = 'volatility_index', false) as is_on_future,
        if(is_on_future, coalesce(listed.symbol, reference || ':' || parsed.expiry), reference) as underlying,
        products.root is null and regexp_matches(parsed.root, '[0-9]$') as lacks_terms,
        coalesce(products.multiplier, 100) as multiplier,
        coalesce(products.deliverable_shares, products.multiplier, 100) as units,
        coalesce(products.deliverable_cash, 0) as cash,
        coalesce(products.exercise, 'american') = 'american' as is_american,
        coalesce(products.settlement, 'physical') = 'physical' as is_physical,
        coalesce(products.settles_at, 'close') = 'open' as settles_at_open
    from parsed
    left join {{ ref('stg_products') }} as products on parsed.root = products.root and products.kind = 'option'
    left join roots on parsed.root = roots.root
    left join listed on products.underlying = listed.underlying and parsed.expiry = listed.expiry
    where parsed.expiry is not null
{% endmacro %}
