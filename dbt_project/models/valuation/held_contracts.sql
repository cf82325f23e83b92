-- One row per symbol that someone holds, with the problem, if any, that keeps it from being valued. The first
-- that applies is given: one of its terms, then of its underlying's price, then of anything else that its value needs.
with classed as (select * from {{ ref('held_symbols') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

bonds as (select * from {{ ref('bonds') }}),

quotes as (select * from {{ ref('quoted_options') }}),

settings as (select * from {{ ref('settings') }}),

splits as (
    select symbol, max(ex_date) as ex_date from {{ ref('stg_corporate_actions') }} where kind = 'split' group by all
),

doubts as (
    select symbol, min(ex_date) as ex_date, arg_min(message, ex_date) as message
    from {{ ref('doubtful_dividends') }}
    group by all
),

bounds as (
    select symbol, min(message) as message
    from {{ ref('doubtful_percentages') }}
    where term <> 'haircut_pct'
    group by all
),

unfixed as (
    select symbol, min(date) as date from {{ ref('exotic_fixings') }} where day = 0 and close is null group by all
)

select
    classed.* exclude (terms_problem, lacks_terms),
    case
        when classed.kind = 'cash' then null
        when classed.kind = 'treasury'
            then case
                when classed.expiry is null
                    then format('The terms of the Treasury {} are unknown. Add it to treasuries.', classed.symbol)
                when classed.expiry <= settings.as_of
                    then format('{} matured on {}. Replace it with cash.', classed.symbol, classed.expiry)
                else bonds.problem
            end
        when classed.terms_problem is not null then classed.terms_problem
        when classed.kind = 'unresolved'
            then format(
                '{} has no usable underlying. A futures option needs a future that expires no sooner, '
                || 'a variance future needs SPX with every close from its start to today, and any other kind a '
                || 'stock, fund, currency or index other than VIX.', classed.symbol
            )
        when unit_problems.problem is not null then unit_problems.problem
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
        when underlyings.price_doubt is not null then underlyings.price_doubt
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
        when classed.kind = 'option' and classed.expiry >= doubts.ex_date then doubts.message
        when bounds.message is not null then bounds.message
        when events.message is not null then events.message
        when unfixed.date is not null
            then format(
                '{} lacks its fixing of {}. Add that close of {} to prices.',
                classed.symbol, unfixed.date, classed.underlying
            )
    end as problem
from classed cross join settings
left join underlyings on classed.underlying = underlyings.symbol
left join bonds on classed.symbol = bonds.symbol
left join {{ ref('unit_problems') }} as unit_problems on classed.symbol = unit_problems.symbol
left join unfixed on classed.symbol = unfixed.symbol
left join doubts on classed.underlying = doubts.symbol
left join bounds on classed.symbol = bounds.symbol
left join {{ ref('unmodelled_events') }} as events on classed.underlying = events.underlying
left join splits on underlyings.factor = splits.symbol
left join quotes on classed.symbol = quotes.symbol
