-- One row per symbol that someone holds: what it is, and the problem, if any, that keeps it from being valued.
with positions as (select * from {{ ref('stg_positions') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

terms as (select * from {{ ref('stg_contracts') }}),

products as (select * from {{ ref('stg_products') }}),

quotes as (select * from {{ ref('quoted_options') }}),

settings as (select * from {{ ref('settings') }}),

splits as (
    select symbol, max(ex_date) as ex_date from {{ ref('stg_corporate_actions') }} where kind = 'split' group by all
),

symbols as (select distinct symbol from positions),

options as ({{ option_terms('symbols') }}),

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
),

classed as (
    select
        symbols.symbol,
        case
            when symbols.symbol = 'USD' then 'cash'
            when options.symbol is not null then 'option'
            when futures.symbol is not null or own.kind = 'future' then 'future'
            when terms.symbol is not null then 'unresolved'
            when {{ is_treasury('symbols.symbol') }} then 'treasury'
            else 'share'
        end as kind,
        terms.kind as contract_kind,
        terms.missing_terms,
        options.* exclude (symbol) replace (
            coalesce(options.underlying, futures.underlying, symbols.symbol) as underlying,
            coalesce(options.expiry, own.expiry) as expiry,
            coalesce(options.multiplier, own.multiplier, 1) as multiplier,
            coalesce(options.units, own.multiplier, 1) as units
        )
    from symbols
    left join options on symbols.symbol = options.symbol
    left join futures on symbols.symbol = futures.symbol
    left join terms on symbols.symbol = terms.symbol
    left join underlyings as own on coalesce(futures.underlying, symbols.symbol) = own.symbol
)

select
    classed.* exclude (contract_kind, missing_terms),
    case
        when classed.kind = 'cash' then null
        when classed.kind = 'treasury' or classed.contract_kind not in ('futures_option', 'variance_future')
            then format(
                '{} is a kind of product that tailhouse does not margin: {}. Margin it elsewhere.',
                classed.symbol, coalesce(classed.contract_kind, classed.kind)
            )
        when classed.missing_terms is not null
            then format('{} lacks {}. Add that to its row in contracts.', classed.symbol, classed.missing_terms)
        when classed.kind = 'unresolved'
            then format(
                '{} has no usable underlying. An option needs a future in futures_prices that expires no sooner, '
                || 'and a variance future needs SPX, with every close from its start to today.', classed.symbol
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
        when underlyings.has_two_prices
            then format('{} has two different prices for today. Keep the right one.', classed.underlying)
        when quotes.is_conflict
            then format('{} has two different quotes for today. Keep one in option_quotes.', classed.symbol)
        when underlyings.has_infinite_price
            then format('The price of {} for today is not finite. Mend it in prices.', classed.underlying)
        when underlyings.spot is null and (classed.kind = 'future' or classed.is_on_future)
            then format('The future {} is unknown: it has no price. Add it to futures_prices.', classed.underlying)
        when underlyings.kind = 'future' and underlyings.factor is null and underlyings.model = 'generic'
            then format('{} follows an underlying with no current price. Add it to prices.', classed.underlying)
        when underlyings.spot <= 0 and (classed.kind = 'option' or underlyings.model <> 'synthetic')
            then format('{} cannot be valued while {} is at or below zero.', classed.symbol, classed.underlying)
        when underlyings.spot is null
            then format('{} is unknown: it has no price. Check the symbol, or add it to prices.', classed.underlying)
        when splits.ex_date > underlyings.price_date
            then format(
                '{} split on {}, after its last price. Add a price since then.', classed.underlying, splits.ex_date
            )
        when underlyings.price_age >= if(classed.expiry = settings.as_of, 1, settings.stale_days)
            then format(
                '{} has had no price since {}. Add its later prices.', classed.underlying, underlyings.price_date
            )
    end as problem
from classed cross join settings
left join underlyings on classed.underlying = underlyings.symbol
left join splits on underlyings.factor = splits.symbol
left join quotes on classed.symbol = quotes.symbol
