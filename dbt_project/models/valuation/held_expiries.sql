-- One row per root and expiry that someone holds: its spot, rates, dividends and smile. They are its own where
-- it is quoted, and otherwise read off the underlying's other expiries. One that settles today takes the close,
-- or the open if it settled then. OCC exercises a stock or fund option that is in the money by a cent. Any gain is
-- enough on a future or a currency.
with contracts as (select * from {{ ref('held_contracts') }}),

smoothed as (select * from {{ ref('smoothed_expiries') }}),

surfaces as (select * from {{ ref('surface_smiles') }}),

spots as (select * from {{ ref('option_spots') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

held as (
    select distinct
        root, expiry, underlying, years, expiry_day, is_american, is_physical, is_on_future, settles_at_open,
        foreign_rate
    from contracts
    where kind = 'option' and problem is null
),

on_curve as ({{ with_rate_and_dividends('held') }}),

expiries as ({{ with_carry('on_curve') }})

select
    expiries.root,
    expiries.expiry,
    expiries.underlying,
    expiries.expiry_day,
    expiries.is_physical,
    expiries.is_on_future,
    expiries.settles_at_open,
    if(underlyings.kind in ('stock', 'etf'), 0.01, 0) as exercise_threshold,
    case
        when expiries.expiry_day <> 0 then spots.spot
        when expiries.settles_at_open and not expiries.is_physical then coalesce(underlyings.open_today, spots.close)
        else spots.close
    end as spot,
    coalesce(smoothed.terms, {{ expiry_struct('expiries', 'expiries.carried_rate', 'expiries.carried_borrow') }})
        as terms,
    if(smoothed.smile is null, surfaces.source, 'surface') as source,
    coalesce(smoothed.smile, surfaces.smile) as smile
from expiries
inner join surfaces on expiries.underlying = surfaces.underlying and expiries.years = surfaces.years
inner join spots on expiries.underlying = spots.underlying
inner join underlyings on expiries.underlying = underlyings.symbol
left join smoothed on expiries.root = smoothed.root and expiries.expiry = smoothed.expiry
