-- One row per fallback or doubt in the prices of held options.
with options as (select * from {{ ref('contract_values') }} where kind = 'option' and problem is null),

instruments as (select * from {{ ref('curve_instruments') }}),

settings as (select * from {{ ref('settings') }})

select
    'unquoted_options' as check_name,
    underlying as subject,
    format(
        '{} held options on {} have no usable quote today, and are priced from {}. Add their quotes.',
        count(*), underlying, replace(price_source, 'surface', 'the surface')
    ) as message
from options
where
    price_source not in ('quote', 'intrinsic')
    -- The surface is where a FLEX or an exotic option is meant to be read.
    and (price_source <> 'surface' or symbol not in (select symbol from {{ ref('stg_contracts') }}))
group by underlying, price_source
union all
select
    'off_quote' as check_name,
    options.underlying,
    format(
        '{} held options on {} are valued well outside their quotes, such as {}. The chain allows arbitrage. Check it.',
        count(*), options.underlying, min(options.symbol)
    ) as message
from options inner join {{ ref('quoted_options') }} as quotes on options.symbol = quotes.symbol
where
    quotes.set_aside is null
    and greatest(quotes.bid - options.price, options.price - quotes.ask) > greatest(quotes.ask - quotes.bid, 0.02)
group by options.underlying
union all
select
    'no_current_curve' as check_name,
    'run' as subject,
    coalesce(
        'The discount curve is that of ' || (select max(instruments.date) from instruments) || '.',
        format('Options are discounted at flat_rate, {:.2f}%.', 100 * flat_rate)
    ) || ' Add current rates or treasury_yields.' as message
from settings
where exists (select 1 from options) and not exists (select 1 from instruments where not instruments.is_stale)
