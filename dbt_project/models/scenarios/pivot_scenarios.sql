-- One row per underlying and pivot in use: its volatility at the horizon over today's, in each scenario.
{{ config(tags=['kernels']) }}

with models as ({{ with_stored_scenarios('pivot_models', is_workings=true) }}),

world as (select simulation from {{ ref('world') }})

select models.factor, models.underlying, pivot_ratios(models.model, world.simulation) as ratio
from models cross join world
