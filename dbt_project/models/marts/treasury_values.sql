-- One row per Treasury that has yet to mature, held or not, per 100 of face value.
select
    symbol,
    maturity,
    100 * price - accrued as price,
    if(price is null, null, price_source) as price_source,
    accrued,
    100 * bond_yield as yield_pct,
    100 * dv01 as dv01,
    10000 * spread as spread_bp
from {{ ref('bonds') }}
order by maturity, symbol
