-- One row per complete account, each of its ten worst scenarios, and underlying: what moved, and what that cost.
{{ config(materialized='view') }}

with accounts as (select * from {{ ref('account_tails') }} where status = 'ok'),

drivers as (select underlying, unnest(drivers, recursive := true) from {{ ref('attributions') }}),

rates as (
    select generate_subscripts(ten_years, 1) as scenario, unnest(ten_years) as shift from {{ ref('curve_scenarios') }}
),

scenarios as (
    select
        account,
        number,
        generate_subscripts(scenarios, 1) as rank,
        unnest(scenarios) as scenario,
        unnest(pnl) as account_pnl
    from accounts
)

select
    scenarios.* exclude (number),
    drivers.underlying,
    drivers.pnl,
    drivers.price_move,
    drivers.vol_move,
    10000 * rates.shift as rate_move_bp
from scenarios
inner join drivers on scenarios.number = drivers.account and scenarios.rank = drivers.rank
inner join rates on scenarios.scenario = rates.scenario
order by scenarios.account, scenarios.rank, drivers.pnl
