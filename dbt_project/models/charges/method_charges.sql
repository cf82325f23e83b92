-- One row per portfolio: every charge but the add-ons. The risk reversal lifts a credit to zero, so that
-- no account pays less than its liquidation cost.
with bases as (select * from {{ ref('base_charges') }}),

stresses as (select * from {{ ref('stresses') }}),

liquidation as (select account, liquidation_cost as cost from {{ ref('account_liquidation') }}),

deltas as (select * from {{ ref('delta_costs') }}),

-- How each withdrawal changes its account's liquidation cost. Collateral has only delta.
withdrawals as (
    select later.account, later.withdrawn, later.delta_cost - now.delta_cost as change
    from deltas as later
    inner join deltas as now on later.account = now.account and later.sub_portfolio = now.sub_portfolio
    where
        later.withdrawn is not null and now.withdrawn is null
        and (select settings.charges_liquidation from {{ ref('settings') }} as settings)
)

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
    liquidation.cost + coalesce(withdrawals.change, 0) as liquidation_cost,
    bases.base + bases.error_compensation + stress + risk_reversal + liquidation_cost as before_add_ons
from bases
inner join stresses on {{ same_portfolio('bases', 'stresses') }}
inner join liquidation on bases.account = liquidation.account
left join withdrawals on {{ same_portfolio('bases', 'withdrawals') }}
