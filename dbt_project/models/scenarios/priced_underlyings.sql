-- One row per underlying, with the variance futures, whose price needs the S&P surface. last_point counts the opens
-- and closes of the horizon up to a future's settlement.
with variance_futures as (select * from {{ ref('variance_futures') }}),

underlyings as (
    select * from {{ ref('underlyings') }} where symbol not in (select symbol from {{ ref('variance_futures') }})
    union all by name
    select
        * exclude (points, surface, realized, remainder),
        'future' as kind,
        'variance' as model,
        'SPX' as factor,
        'SPX' as sub_portfolio,
        false as is_single_stock,
        0 as price_age
    from variance_futures
)

select *, if(expiry_day >= 0, greatest(2 * expiry_day - cast(settles_at_open as int), 0), 4) as last_point
from underlyings
