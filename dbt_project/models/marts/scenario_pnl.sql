-- One row per complete account and scenario. Scenario n is element n of every list of scenarios.
{{ config(materialized='view', post_hook='{{ create_analyst_macros() }}') }}

select account, generate_subscripts(pnl, 1) as scenario, unnest(pnl) as pnl from {{ ref('account_pnl') }}
