-- One row per series and liquidity day on which it was quoted: its bucket, its half-spread and its traded vega.
with quotes as (select * from {{ ref('measured_quotes') }} where date in (select date from {{ ref('liquidity_days') }}))

select
    quotes.* exclude (days, call_delta, implied_vol, units_traded),
    by_delta.bucket as delta_bucket,
    by_tenor.bucket as tenor_bucket
from quotes
{{ join_vega_buckets('quotes.call_delta', 'quotes.days') }}
