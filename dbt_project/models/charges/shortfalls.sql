-- One row per portfolio: empirical value at risk and expected shortfall. The aggregation is Ibis's.
-- The shortfall's Monte Carlo error counts the scatter within the tail, and the doubt over where the tail starts.
-- That is for plain sampling. Stratified sampling needs every scenario for it, and `account_pnl` has the result.
with cases as (select * from {{ ref('stress_cases') }} where name = 'historical'),

tails as (select * from {{ ref('tail_sizes') }}),

simulated as (
    select cases.account, cases.withdrawn, cases.name, tails.tail_count as size, cases.worst as pnl
    from cases cross join tails
),

measured as ({{ ibis_sql('tail_measures') }})

select
    measured.* exclude (name),
    sqrt(
        (measured.tail_deviation ** 2 + (1 - tails.tail_count / tails.scenarios) * (measured.es - measured.var) ** 2)
        / tails.tail_count
    ) as es_standard_error
from measured cross join tails
