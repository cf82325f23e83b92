-- One row per symbol that someone holds: its price as quoted, and its Greeks per unit of the underlying.
-- A contract with a problem has neither.
with contracts as (select * from {{ ref('held_contracts') }}),

options as (
    select * from {{ ref('option_values') }}
    union all by name
    select * exclude (terms) from {{ ref('exotic_values') }}
),

bonds as (select * from {{ ref('bonds') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

valued as (
    select
        options.* replace (options.price * contracts.units / contracts.multiplier as price)
    from options inner join contracts on options.symbol = contracts.symbol
    where
        isfinite(options.price + options.delta + options.gamma + options.vega + options.theta)
        -- Without a call delta it would fall in no vega bucket, and cost nothing to liquidate.
        and (options.call_delta >= 0 or options.price_source = 'intrinsic')
    union all by name
    select
        contracts.symbol,
        underlyings.spot,
        underlyings.spot as price,
        case
            when underlyings.model = 'variance' then 'surface'
            when underlyings.price_age = 0 then if(underlyings.is_from_index, 'index', 'close')
            else 'stale_close'
        end as price_source,
        if(underlyings.model = 'variance' or underlyings.expiry_day = 0, 0, 1) as delta,
        underlyings.vega,
        -- A variance future is liquidated as vega at the money.
        if(underlyings.model = 'variance', 0.5, null) as call_delta
    from contracts inner join underlyings on contracts.underlying = underlyings.symbol
    where contracts.kind in ('share', 'future') and contracts.problem is null
    union all by name
    select
        bonds.symbol,
        100 * bonds.price - bonds.accrued as price,
        bonds.accrued,
        bonds.price_source,
        0 as delta,
        bonds.dv01
    from contracts inner join bonds on contracts.symbol = bonds.symbol
    where contracts.problem is null
    union all by name
    select symbol, 1 as price, 'cash' as price_source, 0 as delta from contracts where kind = 'cash'
)

select
    contracts.symbol,
    contracts.kind,
    contracts.underlying,
    contracts.expiry,
    contracts.multiplier,
    contracts.units,
    valued.* exclude (symbol),
    coalesce(
        contracts.problem,
        if(valued.price is null, contracts.symbol || ' has no finite value. Check its quotes and prices.', null)
    ) as problem
from contracts left join valued on contracts.symbol = valued.symbol
