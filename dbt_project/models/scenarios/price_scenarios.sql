-- One row per held underlying: its open and close on both days, each a list with one price per scenario.
-- A volatility or variance future is simulated at the horizon alone, and has that price at all four.
{{ config(tags=['kernels']) }}

with models as ({{ with_stored_scenarios('price_models') }}),

futures as ({{ with_stored_scenarios('surface_future_models') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

simulated as (
    select models.underlying, models.model.spot, price_scenarios(models.model, settings) as prices
    from models cross join settings
    union all
    select
        futures.underlying,
        futures.model.price,
        surface_future_scenarios(futures.model, horizon.close_years[3], settings, settings) as prices
    from futures cross join horizon cross join settings
)

select underlying, spot, unnest(prices) from simulated
