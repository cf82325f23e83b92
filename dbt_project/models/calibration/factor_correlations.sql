-- One row per risk factor: its correlation with the market driver, and with its partner in the copula.
-- The partner is the user's proxy, else an ETF's index, else an index's ETF.
with securities as (select * from {{ ref('securities') }}),

scores as (select * from {{ ref('copula_scores') }}),

market as (select * from {{ ref('market_driver') }}),

settings as (select * from {{ ref('settings') }}),

candidates as (
    select symbol as factor, proxy as partner, 1 as precedence from securities
    union all
    select symbol, index, 2 as precedence from securities where kind = 'etf'
    union all
    select index, symbol, 3 as precedence from securities where kind = 'etf'
),

partners as (
    select candidates.factor, arg_min(candidates.partner, (candidates.precedence, candidates.partner)) as partner
    from candidates
    inner join scores on candidates.partner = scores.factor and scores.is_in_copula
    where candidates.factor <> candidates.partner
    group by all
)

select
    securities.symbol as factor,
    coalesce(own.is_in_copula, false) as is_in_copula,
    {{ score_correlation('own.scores', 'market.scores', 'settings.min_overlap_days') }} as market_correlation,
    partners.partner,
    {{ score_correlation('own.scores', 'theirs.scores', 'settings.min_overlap_days') }} as partner_correlation
from securities cross join market cross join settings
left join scores as own on securities.symbol = own.factor
left join partners on securities.symbol = partners.factor
left join scores as theirs on partners.partner = theirs.factor
