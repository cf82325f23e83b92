-- One row per held vanilla option that can be valued: its volatility, price and Greeks per unit of the underlying.
-- One that settles today is worth its intrinsic value, and has the delta of the shares that it leaves.
with contracts as (
    select * from {{ ref('held_contracts') }} where kind = 'option' and not is_exotic and problem is null
),

expiries as (select * from {{ ref('held_expiries') }}),

quotes as (select * from {{ ref('quoted_options') }}),

series as (select * from {{ ref('smoothed_series') }}),

live as (
    select *, forward_price(terms, spot) as forward from expiries where expiry_day <> 0
),

priced as (
    select
        contracts.symbol,
        live.spot,
        live.forward,
        if(series.symbol is not null and quotes.set_aside is null and not series.breaks_bounds, 'quote', live.source)
            as price_source,
        smile_vol(live.smile, ln(contracts.unit_strike / live.forward)) as implied_vol,
        live.terms,
        contracts.sign,
        contracts.unit_strike as strike
    from contracts
    inner join live on contracts.root = live.root and contracts.expiry = live.expiry
    left join quotes on contracts.symbol = quotes.symbol
    left join series on contracts.symbol = series.symbol
),

measured as (
    select
        * exclude (terms, sign, strike),
        greeks(struct_pack(sign := sign, strike := strike, vol := implied_vol), terms, spot) as measures
    from priced
)

select * exclude (measures), unnest(measures) from measured
union all by name
select
    contracts.symbol,
    expiries.spot,
    'intrinsic' as price_source,
    greatest(contracts.sign * (expiries.spot - contracts.unit_strike), 0) as price,
    if(contracts.is_physical and round(price, 9) >= 0.01, contracts.sign, 0) as delta,
    0 as gamma,
    0 as vega,
    0 as theta
from contracts
inner join expiries on contracts.root = expiries.root and contracts.expiry = expiries.expiry
where expiries.expiry_day = 0
