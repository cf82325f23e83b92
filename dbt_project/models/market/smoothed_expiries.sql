-- One row per root and live expiry with quotes: its arbitrage-free smile and the price of each series.
-- They are NULL where no quote is bid above its intrinsic value.
{{ config(tags=['kernels']) }}

with quoted as (select * from {{ ref('quoted_expiries') }}),

borrows as (select * from {{ ref('parity_borrows') }}),

spots as (select * from {{ ref('option_spots') }}),

settings as (select * from {{ ref('settings') }}),

expiries as ({{ with_carry('quoted') }}),

termed as (
    select
        expiries.root,
        expiries.expiry,
        expiries.underlying,
        expiries.years,
        expiries.usable_quotes,
        expiries.symbols,
        expiries.quotes,
        {{ expiry_struct(
            'expiries',
            'if(borrows.borrow is null, expiries.carried_rate, expiries.rate)',
            'coalesce(borrows.borrow, expiries.carried_borrow)'
        ) }} as terms
    from expiries
    inner join borrows on expiries.root = borrows.root and expiries.expiry = borrows.expiry
),

-- Of the roots that share a time, the best-quoted comes last, and so bounds the next.
surfaces as (select underlying, list(termed order by years, usable_quotes, root) as chains from termed group by all),

fitted as (
    select surfaces.chains, smooth_surface(surfaces.chains, spots.spot, settings) as fits
    from surfaces cross join settings
    inner join spots on surfaces.underlying = spots.underlying
),

paired as (select unnest(chains) as chain, unnest(fits) as fit from fitted),

opened as (select unnest(chain), unnest(fit) from paired)

select * exclude (quotes) from opened
