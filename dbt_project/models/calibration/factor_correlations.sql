-- One row per risk factor: its correlation with the market driver, and with its partner in the copula.
-- The partner is the user's proxy, else what a fund tracks or follows, else an index's fund, or a future's nearest
-- neighbour.
with factors as (select * from {{ ref('factors') }}),

scores as (select * from {{ ref('copula_scores') }}),

market as (select * from {{ ref('market_driver') }}),

settings as (select * from {{ ref('settings') }}),

candidates as (
    select factor, proxy as partner, 1 as precedence from factors
    union all
    select factor, coalesce(index, follows) as partner, 2 as precedence from factors where kind = 'etf'
    union all
    select index, factor, 3 as precedence from factors where kind = 'etf'
    union all
    select own.factor, other.factor as partner, 3 + abs(own.rank - other.rank) as precedence
    from factors as own inner join factors as other on own.product = other.product
),

partners as (
    select candidates.factor, arg_min(candidates.partner, (candidates.precedence, candidates.partner)) as partner
    from candidates
    inner join scores on candidates.partner = scores.factor and scores.is_in_copula
    where candidates.factor <> candidates.partner
    group by all
)

select
    factors.factor,
    coalesce(own.is_in_copula, false) as is_in_copula,
    {{ score_correlation('own.scores', 'market.scores', 'settings.min_overlap_days') }} as market_correlation,
    partners.partner,
    {{ score_correlation('own.scores', 'theirs.scores', 'settings.min_overlap_days') }} as partner_correlation
from factors cross join market cross join settings
left join scores as own on factors.factor = own.factor
left join partners on factors.factor = partners.factor
left join scores as theirs on partners.partner = theirs.factor
