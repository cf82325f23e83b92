-- One row per underlying and time at which parity gives a borrow rate, and one for today. Borrow and funding
-- spread, times years, are linear between them. Beyond the last they go on at its rate, which is spread over at
-- least three months because a few days' borrow is mostly noise.
-- An underlying with a dividend yield goes on at that yield instead. Unless the user gave it, parity replaces it
-- where quotes on the same index reach half a year.
with borrows as (select * from {{ ref('parity_borrows') }} where borrow is not null),

yields as (select * from {{ ref('dividend_yields') }}),

nodes as (
    select
        underlying,
        years,
        arg_max(borrow, (usable_quotes, root)) * years as total_borrow,
        arg_max(funding_spread, (usable_quotes, root)) * years as total_spread
    from borrows
    group by underlying, years
    union
    select underlying, 0 as years, 0 as total_borrow, 0 as total_spread from borrows
    union
    select symbol, 0 as years, 0 as total_borrow, 0 as total_spread from yields
),

beyond as (
    select
        yields.symbol,
        arg_max(nodes.total_borrow / nodes.years, (peers.symbol = yields.symbol, nodes.years, peers.symbol)) as parity,
        if(parity is null, yields.source, 'parity') as source,
        coalesce(parity, yields.dividend_yield) as dividend_yield
    from yields
    inner join yields as peers on coalesce(yields.index, yields.symbol) = coalesce(peers.index, peers.symbol)
    left join nodes on if(yields.source <> 'given', peers.symbol, null) = nodes.underlying and nodes.years >= 0.5
    group by yields.symbol, yields.source, yields.dividend_yield
)

select
    nodes.*,
    lead(nodes.years) over by_time - nodes.years as to_next,
    if(to_next is null, beyond.source, null) as yield_source,
    coalesce(
        (lead(nodes.total_borrow) over by_time - nodes.total_borrow) / to_next,
        beyond.dividend_yield,
        nodes.total_borrow / greatest(nodes.years, 0.25)
    ) as borrow_slope,
    coalesce(
        (lead(nodes.total_spread) over by_time - nodes.total_spread) / to_next,
        nodes.total_spread / greatest(nodes.years, 0.25)
    ) as spread_slope
from nodes left join beyond on nodes.underlying = beyond.symbol
window by_time as (partition by nodes.underlying order by nodes.years)
