-- One row per liquidity class and vega bucket that the user or the seed has a half-spread for.
with given as (
    select distinct
        liquidity_class,
        cast(delta_bucket as bigint) as delta_bucket,
        cast(tenor_bucket as bigint) as tenor_bucket,
        half_spread_points
    from {{ source('input', 'vega_grid') }}
),

seed as (select * from {{ ref('vega_grid') }})

select
    liquidity_class,
    delta_bucket,
    tenor_bucket,
    given.half_spread_points as given_half_spread,
    seed.half_spread_points as seed_half_spread
from given full join seed using (liquidity_class, delta_bucket, tenor_bucket)
