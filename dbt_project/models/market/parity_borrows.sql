-- One row per root and live expiry with quotes. The borrow rate carries the spot, less dividends, to the
-- forward that parity implies. It is NULL where no strike is bid on both sides.
{{ config(tags=['kernels']) }}

with expiries as (select * from {{ ref('quoted_expiries') }}),

spots as (select * from {{ ref('option_spots') }}),

settings as (select * from {{ ref('settings') }})

select
    expiries.root,
    expiries.expiry,
    expiries.underlying,
    expiries.years,
    expiries.usable_quotes,
    expiries.rate - expiries.curve_rate as funding_spread,
    implied_borrow(expiries.quotes, {{ expiry_struct('expiries', 'expiries.rate', 0) }}, spots.spot, settings) as borrow
from expiries cross join settings
inner join spots on expiries.underlying = spots.underlying
