-- One row per Treasury. A bill or a strip has a coupon of zero.
select distinct symbol, coupon_pct, issued, maturity from {{ source('input', 'treasuries') }}
