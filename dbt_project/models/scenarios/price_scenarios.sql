-- One row per held underlying: its open and close on both days, each a list with one price per scenario.
with models as (select * from {{ ref('price_models') }}),

settings as (select * from {{ ref('settings') }}),

simulated as (
    select models.underlying, models.model.spot, price_scenarios(models.model, settings) as prices
    from models cross join settings
)

select underlying, spot, unnest(prices) from simulated
