-- One row per tenor bucket of DV01. The user's cells win where they are filled.
with given as (
    select distinct cast(bucket as bigint) as bucket, half_spread_bp, daily_dv01
    from {{ source('input', 'treasury_grid') }}
)

select
    seed.bucket,
    seed.min_years,
    coalesce(given.half_spread_bp, seed.half_spread_bp) as half_spread_bp,
    coalesce(given.daily_dv01, seed.daily_dv01) as daily_dv01
from {{ ref('treasury_grid') }} as seed left join given on seed.bucket = given.bucket
