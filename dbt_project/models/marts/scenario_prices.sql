-- One row per held underlying and scenario: its four simulated prices.
{{ config(materialized='view') }}

select
    underlying,
    coalesce(generate_subscripts(close_2, 1), generate_subscripts(steps.close_2, 1)) as scenario,
    spot,
    coalesce(unnest(open_1), unnest(steps.open_1) / scale) as open_1,
    coalesce(unnest(close_1), unnest(steps.close_1) / scale) as close_1,
    coalesce(unnest(open_2), unnest(steps.open_2) / scale) as open_2,
    coalesce(unnest(close_2), unnest(steps.close_2) / scale) as close_2
from {{ ref('price_scenarios') }}
