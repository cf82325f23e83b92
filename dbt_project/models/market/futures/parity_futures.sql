-- One row per quoted expiry of volatility index options that has no listed future: the forward that parity gives.
{{ config(tags=['kernels']) }}

with quotes as (select * from {{ ref('stg_option_quotes') }} where date = (select as_of from {{ ref('settings') }})),

futures as (select * from {{ ref('futures') }}),

settings as (select * from {{ ref('settings') }}),

terms as ({{ option_terms('quotes') }}),

options as (
    select terms.*, quotes.bid, quotes.ask
    from terms
    inner join quotes on terms.symbol = quotes.symbol
    left join futures on terms.underlying = futures.symbol
    where
        futures.symbol is null and terms.is_on_future and terms.expiry_day <> 0
        and not quotes.is_conflict and quotes.bid <= quotes.ask
),

chains as (
    select
        root, expiry, underlying, reference, years, expiry_day, settles_at_open, is_american,
        list({{ quote_struct('options', 'true') }} order by symbol) as quotes
    from options
    group by all
),

expiries as ({{ with_rate_and_dividends('chains') }}),

implied as (
    select
        expiries.*,
        implied_spot(
            expiries.quotes, {{ expiry_struct('expiries', 'expiries.curve_rate', 'expiries.curve_rate') }}, settings
        ) as spot
    from expiries cross join settings
)

select underlying as symbol, reference as underlying, expiry, years, expiry_day, settles_at_open, spot
from implied
where spot > 0
qualify row_number() over (partition by implied.underlying order by root) = 1
