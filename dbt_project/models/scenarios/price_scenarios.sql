-- One row per held underlying: its open and close on both days, each a list with one price per scenario.
-- A volatility or variance future is simulated at the horizon alone, and has that price at all four.
-- With more than a million scenarios in all, prices are kept as whole `steps` of 1 / scale, the spot's seventh digit.
-- That takes a third of the space and far less time to write. Prices that do not suit such steps stay as they are.
{{ config(tags=['kernels']) }}

with models as ({{ with_stored_scenarios('price_models') }}),

futures as ({{ with_stored_scenarios('surface_future_models') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

world as (select simulation from {{ ref('world') }}),

kept as (
    select underlying from models
    union all
    select underlying from futures
),

counts as (select count(*) as underlyings from kept),

simulated as (
    select
        models.underlying,
        models.model.spot,
        case
            when counts.underlyings * settings.scenarios > 1e6 and models.model.spot <> 0
                then 10 ** (6 - floor(log10(abs(models.model.spot))))
        end as scale,
        stored_prices(models.model, scale, world.simulation) as stored
    from models cross join counts cross join settings cross join world
)

select underlying, spot, unnest(stored.prices), scale, stored.steps from simulated
union all by name
select
    futures.underlying,
    futures.model.price as spot,
    unnest(surface_future_scenarios(futures.model, horizon.close_years[3], world.simulation, settings))
from futures cross join horizon cross join settings cross join world
