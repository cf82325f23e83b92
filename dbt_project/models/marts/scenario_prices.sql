-- One row per held underlying and scenario: its four simulated prices.
{{ config(materialized='view') }}

select
    underlying,
    generate_subscripts(close_2, 1) as scenario,
    spot,
    unnest(open_1) as open_1,
    unnest(close_1) as close_1,
    unnest(open_2) as open_2,
    unnest(close_2) as close_2
from {{ ref('price_scenarios') }}
