-- One row per symbol that someone holds: its price as quoted, and its Greeks per unit of the underlying.
-- A contract with a problem has neither.
with contracts as (select * from {{ ref('held_contracts') }}),

options as (select * from {{ ref('option_values') }}),

securities as (select * from {{ ref('securities') }}),

valued as (
    select
        options.* replace (options.price * contracts.units / contracts.multiplier as price)
    from options inner join contracts on options.symbol = contracts.symbol
    where isfinite(options.price + options.delta + options.gamma + options.vega + options.theta)
    union all by name
    select
        contracts.symbol,
        securities.spot,
        securities.spot as price,
        if(securities.price_age = 0, 'close', 'stale_close') as price_source,
        1 as delta
    from contracts inner join securities on contracts.symbol = securities.symbol
    where contracts.kind = 'share' and contracts.problem is null
    union all by name
    select symbol, 1 as price, 'cash' as price_source, 0 as delta from contracts where kind = 'cash'
)

select
    contracts.symbol,
    contracts.kind,
    contracts.underlying,
    contracts.multiplier,
    contracts.units,
    valued.* exclude (symbol),
    coalesce(
        contracts.problem,
        if(valued.price is null, contracts.symbol || ' has no finite value. Check its quotes and prices.', null)
    ) as problem
from contracts left join valued on contracts.symbol = valued.symbol
