-- One row per portfolio and stress case: its shortfall. `rest`, the account without its two riskiest
-- single stocks, is taken at the margin's level, and the other cases at the stress level.
with cases as (select * from {{ ref('stress_cases') }}),

tails as (select * from {{ ref('tail_sizes') }}),

simulated as (
    select
        cases.account,
        cases.withdrawn,
        cases.name,
        if(cases.name = 'rest', tails.tail_count, tails.stress_count) as size,
        cases.worst as pnl
    from cases cross join tails
),

measured as ({{ ibis_sql('tail_measures') }})

select cases.account, cases.withdrawn, cases.name, cases.underlying, measured.es
from cases inner join measured on {{ same_portfolio('cases', 'measured') }} and cases.name = measured.name
