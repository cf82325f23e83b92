-- One row per root and live expiry with quotes, which keeps AM and PM settlement apart. Quotes are per unit of
-- the underlying. The rate is the curve's, unless European pairs break parity at it.
{{ config(tags=['kernels']) }}

with options as (select * from {{ ref('quoted_options') }}),

settings as (select * from {{ ref('settings') }}),

chains as (
    select
        root,
        expiry,
        underlying,
        years,
        is_american,
        is_on_future,
        foreign_rate,
        count(*) filter (set_aside is null) as usable_quotes,
        list(symbol order by symbol) as symbols,
        list({{ quote_struct('options', 'set_aside is null') }} order by symbol) as quotes
    from options
    where can_be_priced
    group by all
),

expiries as ({{ with_rate_and_dividends('chains') }})

select
    expiries.*,
    implied_rate(expiries.quotes, {{ expiry_struct('expiries', 'expiries.curve_rate', 0) }}, settings) as rate
from expiries cross join settings
