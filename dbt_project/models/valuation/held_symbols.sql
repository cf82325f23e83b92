-- One row per symbol that someone holds: what kind of thing it is, its underlying and its terms.
with positions as (select * from {{ ref('stg_positions') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

terms as (select * from {{ ref('stg_contracts') }}),

products as (select * from {{ ref('stg_products') }}),

treasuries as (select * from {{ ref('stg_treasuries') }}),

settings as (select * from {{ ref('settings') }}),

symbols as (
    select distinct symbol, {{ is_treasury('positions.symbol') }} as is_treasury from positions
),

options as ({{ option_terms('symbols', option_styles()) }}),

-- Of the contracts that a one-digit year may mean, the next to expire.
futures as (
    select
        symbols.symbol,
        arg_min(listed.symbol, (listed.expiry < settings.as_of, abs(listed.expiry - settings.as_of))) as underlying
    from symbols cross join settings
    inner join products on regexp_extract(symbols.symbol, '^/?(.+)[FGHJKMNQUVXZ][0-9]{1,2}$', 1) = products.root
    left join underlyings as listed
        on
            listed.kind = 'future'
            and ltrim(symbols.symbol, '/') in (listed.symbol, listed.symbol[:-3] || listed.symbol[-1])
    where products.kind = 'future'
    group by all
)

select
    symbols.symbol,
    case
        when symbols.symbol = 'USD' then 'cash'
        when options.symbol is not null then 'option'
        when futures.symbol is not null or own.kind = 'future' then 'future'
        when terms.symbol is not null then 'unresolved'
        when symbols.is_treasury then 'treasury'
        else 'share'
    end as kind,
    terms.problem as terms_problem,
    options.* exclude (symbol, option_type) replace (
        coalesce(options.underlying, futures.underlying, if(symbols.is_treasury, 'US Treasury', symbols.symbol))
            as underlying,
        coalesce(options.expiry, own.expiry, treasuries.maturity) as expiry,
        coalesce(options.multiplier, own.multiplier, if(symbols.is_treasury, 0.01, 1)) as multiplier,
        coalesce(options.units, own.multiplier, 1) as units
    )
from symbols
left join options on symbols.symbol = options.symbol
left join futures on symbols.symbol = futures.symbol
left join terms on symbols.symbol = terms.symbol
left join treasuries on symbols.symbol = treasuries.symbol
left join underlyings as own on coalesce(futures.underlying, symbols.symbol) = own.symbol
