-- One row per series and liquidity day on which it was quoted: its bucket, its half-spread in volatility points,
-- and the vega that was traded, in dollars a point. Today's curve discounts every day's quotes, which is near
-- enough for a spread.
with days as (select * from {{ ref('liquidity_days') }}),

quotes as (select * from {{ ref('stg_option_quotes') }} where date in (select days.date from days)),

curve as (select * from {{ ref('discount_curve') }}),

settings as (select * from {{ ref('settings') }}),

symbols as (select distinct symbol from quotes),

terms as ({{ option_terms('symbols') }}),

options as (
    select terms.* exclude (years), quotes.* exclude (symbol)
    from quotes inner join terms on quotes.symbol = terms.symbol
    where
        terms.expiry > quotes.date and terms.unit_strike > 0 and not terms.lacks_terms
        and not quotes.is_conflict and quotes.bid between 0 and quotes.ask and {{ is_positive('quotes.ask') }}
),

chains as (
    select
        date,
        underlying,
        expiry,
        root,
        list_sort(list(struct_pack(
            symbol := symbol, units_traded := volume * units, quote := {{ quote_struct('options', 'true') }}
        ))) as series
    from options
    group by all
),

measured as (
    select
        chains.*,
        measure_quotes(
            list_transform(chains.series, lambda one: one.quote),
            {{ years('chains.expiry - chains.date') }},
            coalesce(curve.zero_rate, curve.forward_rate),
            settings
        ) as measures
    from chains cross join settings
    asof inner join curve on {{ years('chains.expiry - chains.date') }} >= curve.years
),

flat as (
    select date, underlying, expiry, unnest(series) as series, unnest(measures) as measures
    from measured
    where measures is not null
)

select
    flat.date,
    flat.series.symbol,
    flat.underlying,
    by_delta.bucket as delta_bucket,
    by_tenor.bucket as tenor_bucket,
    flat.measures.half_spread,
    if({{ is_positive('flat.series.units_traded') }}, flat.series.units_traded * flat.measures.vega, 0) as traded_vega
from flat
{{ join_vega_buckets('flat.measures.call_delta', 'flat.expiry - flat.date') }}
