-- One row per underlying with quotes today: the crossed and empty ones, and how far the chain is from its close. The
-- chain's price is the one that it states or the one that parity implies, whichever is further.
with options as (select * from {{ ref('quoted_options') }}),

quotes as (select * from {{ ref('stg_option_quotes') }} where date = (select as_of from {{ ref('settings') }})),

spots as (select * from {{ ref('option_spots') }}),

settings as (select * from {{ ref('settings') }}),

chains as (
    select
        options.reference,
        options.underlying,
        count(*) as quotes,
        count(*) filter (options.ask > 0 and options.bid > options.ask) as crossed,
        min(options.symbol) filter (options.ask > 0 and options.bid > options.ask) as crossed_symbol,
        count(*) filter (options.ask = 0 and options.bid = 0 and options.expiry_day <> 0) as empty,
        -- A mini's chain states a fraction of the index, and that of VIX the index rather than its future.
        median(quotes.underlying_price * options.multiplier / options.units)
        filter (quotes.underlying_price > 0 and not options.is_on_future and not options.lacks_terms) as stated
    from options inner join quotes on options.symbol = quotes.symbol
    group by all
),

compared as (
    select
        chains.*,
        spots.close,
        if(abs(chains.stated - spots.close) > abs(spots.spot - spots.close), chains.stated, spots.spot) as chain_price,
        abs(chain_price / spots.close - 1) as distance
    from chains left join spots on chains.underlying = spots.underlying and spots.close > 0
)

select
    'option_quotes' as input_table,
    compared.reference as subject,
    settings.as_of,
    cast(sum(compared.quotes) as bigint) as quotes,
    cast(sum(compared.crossed) as bigint) as crossed,
    cast(sum(compared.empty) as bigint) as empty,
    sum(compared.crossed) / sum(compared.quotes) as crossed_share,
    sum(compared.empty) / sum(compared.quotes) as empty_share,
    min(compared.crossed_symbol) as crossed_symbol,
    count(*) filter (compared.distance > settings.spot_tolerance) as off_close,
    least(10 * max(compared.distance), 1) as off_share,
    arg_max(compared.chain_price, compared.distance) as chain_price,
    arg_max(compared.close, compared.distance) as close
from compared cross join settings
group by all
