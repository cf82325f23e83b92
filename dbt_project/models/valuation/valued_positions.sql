-- One row per account, symbol and role. A loan or a future has risk and no value. Collateral with a fixed
-- haircut has a reduced value and is not simulated. A quantity of zero has neither value nor problem.
-- A position on an affiliated security carries its loss_at_zero, so that a what-if need not value it again.
with positions as (select * from {{ ref('stg_positions') }}),

contracts as (select * from {{ ref('contract_values') }}),

securities as (select * from {{ ref('stg_securities') }}),

doubts as (select * from {{ ref('doubtful_percentages') }} where term = 'haircut_pct'),

joined as (
    select
        positions.* exclude (place),
        contracts.* exclude (symbol, problem),
        if(positions.role = 'collateral' and positions.quantity > 0, securities.haircut_pct / 100, null) as haircut,
        falls.security as affiliated_security,
        positions.quantity * contracts.units * falls.fall * (1 - coalesce(haircut, 0)) as loss_at_zero,
        case
            when positions.quantity = 0 then null
            when contracts.problem is not null then positions.place || ': ' || contracts.problem
            when falls.symbol is not null and isfinite(falls.fall) is not true
                then format(
                    '{}: {} has no finite value with {} at zero. Check its terms.',
                    positions.place, positions.symbol, falls.security
                )
            when haircut is not null and doubts.message is not null then positions.place || ': ' || doubts.message
            when
                positions.role <> 'position' and contracts.kind not in ('share', 'treasury')
                and (positions.role, contracts.kind) <> ('collateral', 'cash')
                then format(
                    '{}: {} cannot be held as {}. Give it the role position.',
                    positions.place, positions.symbol, positions.role
                )
        end as problem
    from positions
    inner join contracts on positions.symbol = contracts.symbol
    left join securities on positions.symbol = securities.symbol
    left join doubts on positions.symbol = doubts.symbol
    left join {{ ref('falls_to_zero') }} as falls on positions.symbol = falls.symbol
)

select
    * exclude (units),
    quantity * units as units,
    case
        when problem is not null then null
        when role = 'loan' or kind = 'future' or quantity = 0 then 0
        else quantity * multiplier * (price + coalesce(accrued, 0)) * (1 - coalesce(haircut, 0))
    end as value,
    problem is null and quantity <> 0 and kind <> 'cash' and haircut is null as is_simulated,
    is_simulated and role = 'collateral' and quantity > 0 as is_pledged
from joined
