-- One row per symbol that someone holds: what it is, and the problem, if any, that keeps it from being valued.
with positions as (select * from {{ ref('stg_positions') }}),

securities as (select * from {{ ref('securities') }}),

products as (select * from {{ ref('stg_products') }}),

quotes as (select * from {{ ref('quoted_options') }}),

settings as (select * from {{ ref('settings') }}),

symbols as (select distinct symbol from positions),

options as ({{ option_terms('symbols') }}),

futures as (
    select distinct symbols.symbol
    from symbols
    inner join products on regexp_extract(symbols.symbol, '^/?(.+)[FGHJKMNQUVXZ][0-9]{1,2}$', 1) = products.root
    where products.kind = 'future'
),

classed as (
    select
        symbols.symbol,
        case
            when symbols.symbol = 'USD' then 'cash'
            when options.symbol is not null then 'option'
            when futures.symbol is not null then 'future'
            when {{ is_treasury('symbols.symbol') }} then 'treasury'
            else 'share'
        end as kind,
        options.* exclude (symbol) replace (
            coalesce(options.underlying, symbols.symbol) as underlying,
            coalesce(options.multiplier, 1) as multiplier,
            coalesce(options.units, 1) as units
        )
    from symbols
    left join options on symbols.symbol = options.symbol
    left join futures on symbols.symbol = futures.symbol
)

select
    classed.*,
    case
        when classed.kind = 'cash' then null
        when classed.kind in ('future', 'treasury') or classed.model is not null
            then format(
                '{} is a kind of product that tailhouse does not margin: {}. Margin it elsewhere.',
                classed.symbol, concat_ws(' ', replace(classed.model, '_', ' '), classed.kind)
            )
        when classed.lacks_terms
            then format(
                '{0} has the adjusted root {1}, and its deliverable is unknown. Add a row for {1} to products.',
                classed.symbol, classed.root
            )
        when classed.expiry < settings.as_of
            then format('{} expired on {}. Replace it with what it delivered.', classed.symbol, classed.expiry)
        when classed.unit_strike <= 0
            then format('{} has a strike of zero or less, net of any cash delivered. Check it.', classed.symbol)
        when securities.has_two_prices
            then format('{} has two different prices for today. Keep one in prices.', classed.underlying)
        when quotes.is_conflict
            then format('{} has two different quotes for today. Keep one in option_quotes.', classed.symbol)
        when securities.has_infinite_price
            then format('The price of {} for today is not finite. Mend it in prices.', classed.underlying)
        when securities.spot is null
            then format('{} is unknown: it has no price. Check the symbol, or add it to prices.', classed.underlying)
        when securities.price_age >= settings.stale_days
            then format(
                '{} has had no price since {}. Add the later rows to prices.', classed.underlying, securities.price_date
            )
    end as problem
from classed cross join settings
left join securities on classed.underlying = securities.symbol
left join quotes on classed.symbol = quotes.symbol
