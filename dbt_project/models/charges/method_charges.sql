-- One row per portfolio: every charge but the add-ons. The risk reversal lifts a credit to zero, so that
-- no account pays less than its liquidation cost.
with bases as (select * from {{ ref('base_charges') }}),

stresses as (select * from {{ ref('stresses') }}),

liquidation as (select * from {{ ref('account_liquidation') }}),

withdrawals as (select * from {{ ref('withdrawal_costs') }})

select
    bases.account,
    bases.withdrawn,
    bases.base,
    bases.base_method,
    bases.error_compensation,
    stresses.concentration,
    stresses.dependence,
    greatest(stresses.concentration, stresses.dependence) as stress,
    greatest(0 - (bases.base + bases.error_compensation + stress), 0) as risk_reversal,
    liquidation.liquidation_cost + coalesce(withdrawals.change, 0) as liquidation_cost,
    bases.base + bases.error_compensation + stress + risk_reversal
    + liquidation.liquidation_cost + coalesce(withdrawals.change, 0) as before_add_ons
from bases
inner join stresses on {{ same_portfolio('bases', 'stresses') }}
inner join liquidation on bases.account = liquidation.account
left join withdrawals on {{ same_portfolio('bases', 'withdrawals') }}
