-- One row per portfolio: the shortfalls behind its two stresses. Dependence charges a share of what the
-- worst of three correlations adds to the base. Concentration charges a share of what is added by taking its two
-- riskiest single stocks apart from the rest. Neither is below zero.
with cases as (select * from {{ ref('stress_cases') }}),

tails as (select * from {{ ref('tail_sizes') }}),

bases as (select * from {{ ref('base_charges') }}),

settings as (select * from {{ ref('settings') }}),

-- `rest`, the account without those two stocks, is taken at the margin's level, and the others at the stress level.
simulated as (
    select
        cases.account,
        cases.withdrawn,
        cases.name,
        if(cases.name = 'rest', tails.tail_count, tails.stress_count) as size,
        cases.worst as pnl
    from cases cross join tails
),

measured as ({{ ibis_sql('tail_measures') }}),

shortfalls as (
    select cases.account, cases.withdrawn, cases.name, cases.underlying, {{ or_nan('measured.es') }} as es
    from cases inner join measured on {{ same_portfolio('cases', 'measured') }} and cases.name = measured.name
),

spread as (
    select
        account,
        withdrawn,
        {%- for name in ('historical', 'perfect', 'zero') %}
        {{ or_nan("max(es) filter (name = '" ~ name ~ "')") }} as {{ name }}_es,
        {%- endfor %}
        max(underlying) filter (name = 'first') as first_stock,
        max(es) filter (name = 'first') as first_stock_es,
        max(underlying) filter (name = 'second') as second_stock,
        max(es) filter (name = 'second') as second_stock_es,
        {{ or_nan("max(es) filter (name = 'rest')") }} as rest_es
    from shortfalls
    group by all
)

select
    spread.*,
    bases.base,
    settings.dependence_weight
    * greatest(greatest(spread.historical_es, spread.perfect_es, spread.zero_es) - bases.base, 0) as dependence,
    settings.concentration_weight * greatest(
        coalesce(spread.first_stock_es, 0) + coalesce(spread.second_stock_es, 0) + spread.rest_es - bases.base, 0
    ) as concentration
from spread cross join settings
inner join bases on {{ same_portfolio('spread', 'bases') }}
