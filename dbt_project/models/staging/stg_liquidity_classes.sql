-- One row per liquidity class, with its cells of the three grids that go by class alone. The user's classes
-- replace the seed's, and each cell that the user gives replaces the seed's cell.
with given as (
    select distinct liquidity_class, min_dollar_volume, correlation_scale
    from {{ source('input', 'liquidity_classes') }}
),

classes as (
    select * from given
    union all
    select * from {{ ref('liquidity_classes') }} where not exists (select 1 from given)
)

select distinct
    classes.*,
    coalesce(given_spreads.half_spread_bp, spreads.half_spread_bp) as half_spread_bp,
    coalesce(given_dollars.daily_dollars, dollars.daily_dollars) as daily_dollars,
    given_vegas.daily_vega as given_daily_vega,
    vegas.daily_vega as seed_daily_vega
from classes
left join {{ ref('delta_grid') }} as spreads using (liquidity_class)
left join {{ source('input', 'delta_grid') }} as given_spreads using (liquidity_class)
left join {{ ref('delta_notional_grid') }} as dollars using (liquidity_class)
left join {{ source('input', 'delta_notional_grid') }} as given_dollars using (liquidity_class)
left join {{ ref('vega_notional_grid') }} as vegas using (liquidity_class)
left join {{ source('input', 'vega_notional_grid') }} as given_vegas using (liquidity_class)
