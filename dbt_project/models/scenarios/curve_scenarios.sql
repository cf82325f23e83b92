-- One row: two days' change in the zero rate at three tenors, each a list with one value per scenario.
with curve as (select * from {{ ref('curve_model') }}),

settings as (select * from {{ ref('settings') }}),

simulated as (select curve_scenarios(curve.model, settings) as shifts from curve cross join settings)

select unnest(shifts) from simulated
