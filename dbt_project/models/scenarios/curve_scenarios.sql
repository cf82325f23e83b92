-- One row: two days' change in the zero rate at three tenors, each a list with one value per scenario. The short
-- tenors are left out of a book of shares and cash, which has no use for them.
with curve as (select * from {{ ref('curve_model') }}),

world as (select simulation from {{ ref('world') }}),

held as (select count(*) > 0 as has_rates from {{ ref('held_contracts') }} where kind not in ('share', 'cash')),

simulated as (select curve_scenarios(curve.model, world.simulation) as shifts from curve cross join world)

select
    if(held.has_rates, simulated.shifts.three_months, null) as three_months,
    if(held.has_rates, simulated.shifts.two_years, null) as two_years,
    simulated.shifts.ten_years
from simulated cross join held
