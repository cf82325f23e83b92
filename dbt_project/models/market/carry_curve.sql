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
{%- for name in ['borrow', 'spread'] %}
coalesce(
    (lead(total_{{ name }}) over by_time - total_{{ name }}) / (lead(years) over by_time - years),
    total_{{ name }} / greatest(years, 0.25)
) as {{ name }}_slope{{ ',' if not loop.last }}
{%- endfor %}
from nodes
window by_time as (partition by underlying order by years)
