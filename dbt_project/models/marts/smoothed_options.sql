-- One row per option series quoted today. Strike, prices and forward are in the units in which it is quoted.
with options as (select * from {{ ref('quoted_options') }}),

series as (select * from {{ ref('smoothed_series') }})

select
    options.symbol,
    options.underlying,
    options.root,
    options.expiry,
    options.strike,
    options.option_type,
    options.bid,
    options.ask,
    series.price * options.units / options.multiplier as price,
    series.implied_vol,
    (series.forward * options.units + options.cash) / options.multiplier as forward,
    coalesce(
        options.set_aside,
        case
            when series.symbol is null then 'no quote of its expiry implies a volatility'
            when series.breaks_bounds then 'outside no-arbitrage bounds'
        end
    ) as set_aside
from options left join series on options.symbol = series.symbol
order by options.root, options.expiry, options.option_type, options.strike
