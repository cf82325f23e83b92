-- One row per complete account and stress case: its shortfall. `rest`, the account without its two riskiest
-- single stocks, is taken at the margin's level, and the other cases at the stress level.
with accounts as (select account, stress_cases from {{ ref('account_pnl') }} where status = 'ok'),

tails as (select * from {{ ref('tail_sizes') }}),

cases as (select account, unnest(stress_cases, recursive := true) from accounts),

simulated as (
    select
        cases.account,
        cases.name,
        if(cases.name = 'rest', tails.tail_count, tails.stress_count) as size,
        cases.worst as pnl
    from cases cross join tails
),

measured as ({{ ibis_sql('tail_measures') }})

select cases.account, cases.name, cases.underlying, measured.es
from cases inner join measured on cases.account = measured.account and cases.name = measured.name
