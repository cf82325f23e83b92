-- One row per underlying and time at which parity gives a borrow rate, and one for today. Borrow and funding
-- spread, times years, are linear between them. Beyond the last they go on at its rate, which is spread over at
-- least three months because a few days' borrow is mostly noise.
with borrows as (select * from {{ ref('parity_borrows') }} where borrow is not null),

nodes as (
    select
        underlying,
        years,
        arg_max(borrow, (usable_quotes, root)) * years as total_borrow,
        arg_max(funding_spread, (usable_quotes, root)) * years as total_spread
    from borrows
    group by underlying, years
    union all
    select distinct underlying, 0 as years, 0 as total_borrow, 0 as total_spread from borrows
)

select
    *,
    lead(years) over by_time - years as to_next,
    coalesce((lead(total_borrow) over by_time - total_borrow) / to_next, total_borrow / greatest(years, 0.25))
        as borrow_slope,
    coalesce((lead(total_spread) over by_time - total_spread) / to_next, total_spread / greatest(years, 0.25))
        as spread_slope
from nodes
window by_time as (partition by underlying order by years)
