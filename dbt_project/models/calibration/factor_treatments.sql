-- One row per risk factor: whether it is in the copula, and if not, what it follows, how closely, and why.
-- A pivot or an overnight return outside the copula is not used. The factors of the Treasury curve, and those of a
-- futures curve with none in the copula, keep their own scores if they have enough: the curve must hold together.
-- A security with as many follows the market, and keeps as its residual the part of its scores that the market leaves.
with factors as (select * from {{ ref('factors') }}),

alignment as (select * from {{ ref('alignment') }}),

marginals as (select * from {{ ref('marginals') }}),

correlations as (select * from {{ ref('factor_correlations') }}),

returns as (select * from {{ ref('returns') }}),

market as (select * from {{ ref('market_driver') }}),

defaults as (select * from {{ ref('default_parameters') }}),

settings as (select * from {{ ref('settings') }}),

counts as (select factor, count(*) as observations from returns group by all),

ruled as (
    select
        correlations.*,
        factors.kind,
        factors.asset_class,
        factors.proxy_correlation,
        factors.opposes_market or factors.asset_class = 'volatility' as opposes_market,
        least(coalesce(counts.observations, 0), settings.calibration_days) as observations,
        marginals.is_long_enough and alignment.recent >= settings.min_returns / 2 as has_scores,
        case
            when correlations.is_in_copula then 'own'
            when
                has_scores
                and (factors.kind = 'rate' or factors.kind = 'future' and correlations.partner_correlation is null)
                then 'history'
            when factors.kind = 'rate' then 'alone'
            when correlations.partner = factors.proxy then 'proxy'
            when settings.default_rule = 'top_quarter' and marginals.is_long_enough is not true then 'default'
            when correlations.partner_correlation is not null then 'partner'
            when marginals.is_long_enough and correlations.market_correlation is not null then 'market'
            -- There is no market to follow.
            when has_scores and settings.residual_correlations then 'history'
            else 'default'
        end as rule,
        case
            when correlations.is_in_copula then null
            when marginals.factor is null and counts.observations >= settings.min_sample_returns
                then 'its price is constant'
            when marginals.is_long_enough is not true
                then format(
                    'it has {}, of {} needed',
                    {{ counted('coalesce(counts.observations, 0)', 'return[|s]') }}, settings.min_returns
                )
            when alignment.missing_latest > 0
                then format(
                    {{ counted('alignment.missing_latest', 'of its last {} [is|are] missing') }},
                    {{ counted('settings.latest_days', 'return[|s]') }}
                )
            else {{ counted('alignment.missing', 'of its recent returns [is|are] missing') }}
        end as cause
    from correlations cross join settings
    inner join factors on correlations.factor = factors.factor
    inner join alignment on correlations.factor = alignment.factor
    left join marginals on correlations.factor = marginals.factor
    left join counts on correlations.factor = counts.factor
)

select
    ruled.factor,
    ruled.observations,
    case
        when ruled.rule = 'own' then 'copula'
        when ruled.rule in ('default', 'alone') then 'default'
        else 'conditional'
    end as treatment,
    ruled.rule in ('market', 'default') as follows_market,
    settings.residual_correlations and ruled.rule = 'market' and ruled.has_scores as keeps_residual,
    case
        when ruled.rule in ('own', 'history') then ruled.factor
        when follows_market then market.driver
        else ruled.partner
    end as driver,
    case ruled.rule
        when 'own' then 1
        when 'history' then 1
        when 'alone' then 0
        when 'proxy' then coalesce(ruled.proxy_correlation, ruled.partner_correlation, defaults.correlation)
        when 'partner' then ruled.partner_correlation
        when 'market' then ruled.market_correlation
        else defaults.correlation * case
            when ruled.opposes_market then -1
            -- Nothing shows that it moves with stocks, so it is no hedge for them.
            when ruled.kind = 'future' and ruled.asset_class in ('commodity', 'currency') then 0
            else 1
        end
    end as correlation,
    ruled.market_correlation,
    ruled.cause
from ruled cross join market cross join defaults cross join settings
where ruled.rule = 'own' or ruled.kind not in ('pivot', 'overnight')
