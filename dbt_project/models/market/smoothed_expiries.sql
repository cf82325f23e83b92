-- One row per root and live expiry with quotes: its arbitrage-free smile and the price of each series.
-- They are NULL where no quote is bid above its intrinsic value.
with quoted as (select * from {{ ref('quoted_expiries') }}),

borrows as (select * from {{ ref('parity_borrows') }}),

spots as (select * from {{ ref('option_spots') }}),

settings as (select * from {{ ref('settings') }}),

expiries as ({{ with_carry('quoted') }}),

fitted as (
    select
        expiries.root,
        expiries.expiry,
        expiries.underlying,
        expiries.years,
        expiries.usable_quotes,
        expiries.symbols,
        {{ expiry_struct(
            'expiries',
            'if(borrows.borrow is null, expiries.carried_rate, expiries.rate)',
            'coalesce(borrows.borrow, expiries.carried_borrow)'
        ) }} as terms,
        smooth(expiries.quotes, terms, spots.spot, settings) as fit
    from expiries cross join settings
    inner join borrows on expiries.root = borrows.root and expiries.expiry = borrows.expiry
    inner join spots on expiries.underlying = spots.underlying
)

select * exclude (fit), unnest(fit) from fitted
