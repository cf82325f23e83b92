-- One row per portfolio: empirical value at risk and expected shortfall. The aggregation is Ibis's.
with cases as (select * from {{ ref('stress_cases') }} where name = 'historical'),

tails as (select * from {{ ref('tail_sizes') }}),

simulated as (
    select cases.account, cases.withdrawn, cases.name, tails.tail_count as size, cases.worst as pnl
    from cases cross join tails
),

measured as ({{ ibis_sql('tail_measures') }})

select * exclude (name) from measured
