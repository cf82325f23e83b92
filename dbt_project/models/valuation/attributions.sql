-- One row per underlying that is simulated: what each holding loses in its account's tail, and what moved in each
-- account's ten worst scenarios.
{{ config(tags=['kernels']) }}

with tails as (
    select list(scenarios order by number) as every_tail, least(max(len(scenarios)), 10) as shown
    from {{ ref('account_tails') }}
),

attributed as (
    select attribute_tails(every_tail, shown, {{ every_book() }}) as results from tails
)

select unnest(results, recursive := true) from attributed
