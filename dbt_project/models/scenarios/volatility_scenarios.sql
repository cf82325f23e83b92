-- One row per underlying of a held option without pivots: the shock to log volatility, the one-month at-the-money
-- volatility that it gives, and the skew shock, each a list with one value per scenario.
{{ config(tags=['kernels']) }}

with models as (
    {{ with_stored_scenarios('volatility_models', is_workings=true) }} and volatility_model <> 'pivots'
),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

world as (select simulation from {{ ref('world') }}),

simulated as (
    select
        models.underlying,
        models.factor,
        volatility_scenarios(models.model, horizon.close_years[3], world.simulation, settings) as shocks
    from models cross join horizon cross join settings cross join world
)

select underlying, factor, unnest(shocks) from simulated
