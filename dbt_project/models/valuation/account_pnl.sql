-- One row per account: its profit and loss in every scenario, or the reason that it is incomplete.
-- Each underlying's contracts are repriced once, and added into the accounts in a fixed order. The same pass keeps
-- the worst scenarios of each stress case, and a second those left by each withdrawal of collateral.
{{ config(tags=['kernels'], meta={'in_shards': true}) }}

with accounts as (select * from {{ ref('held_accounts') }} where {{ is_in_shard() }}),

tails as (select * from {{ ref('tail_sizes') }}),

carried as (
    select accounts.number, earlier.number as earlier, carried.pnl, carried.perfect, carried.zero
    from {{ ref('carried_pnl') }} as carried
    inner join accounts on carried.account = accounts.account
    inner join accounts as earlier on carried.before = earlier.account
),

listed as (select list(number order by number) as numbers from accounts),

gathered as (select list(carried) as every_carried from carried),

simulated as (
    select
        simulate_shard(
            listed.numbers, gathered.every_carried, tails, {{ every_book() }}
        ) as results
    from tails cross join listed cross join gathered
),

results as (select unnest(results, recursive := true) from simulated),

checked as (
    select
        accounts.account,
        results.* exclude (number, not_finite),
        accounts.problems || list_transform(
            results.not_finite,
            lambda name: name || ' has no finite value in some scenarios. Check its prices and quotes.'
        ) as problems
    from accounts inner join results on accounts.number = results.number
)

select
    account,
    if(len(problems) = 0, 'ok', 'incomplete') as status,
    problems[1] || if(len(problems) > 1, format(' And {} more: see data_quality.', len(problems) - 1), '') as reason,
    problems,
    if(status = 'ok', pnl, null) as pnl,
    if(status = 'ok', perfect, null) as perfect,
    if(status = 'ok', zero, null) as zero,
    if(status = 'ok', stocks, null) as stocks,
    if(status = 'ok', cases, null) as cases,
    if(status = 'ok', tail, null) as tail,
    if(status = 'ok', standard_error, null) as es_standard_error
from checked
