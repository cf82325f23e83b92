-- One row per risk factor: the law from which it is simulated. A factor with enough returns keeps its own
-- marginal, floored at its sample variance or at what raised_floors gives. Any other has a constant variance: the
-- user's, or else the default, raised to its own sample and implied variances. A stale price raises the floor to that
-- default too, and so does a history that shows no correlations, such as a weekly one. Implied volatility has no floor.
-- A scale factor multiplies the greater of forecast and floor.
with treatments as (select * from {{ ref('factor_treatments') }}),

factors as (select * from {{ ref('factors') }}),

marginals as (select * from {{ ref('marginals') }}),

scores as (select * from {{ ref('copula_scores') }}),

market as (select * from {{ ref('market_driver') }}),

defaults as (select * from {{ ref('default_parameters') }}),

smiles as (select * from {{ ref('smiles') }}),

settings as (select * from {{ ref('settings') }}),

implied as (
    select underlying, {{ one_month_vol('smiles') }} as vol from smiles group by all
),

raised as (select factor, product(multiple) as multiple from {{ ref('raised_floors') }} group by all),

completed as (select * from {{ ref('completed_scores') }}),

chosen as (
    select
        treatments.*,
        factors.kind,
        factors.difference_scale,
        marginals.* exclude (factor, observations, ages, gaps, residuals, raw_returns),
        factors.law,
        factors.product,
        greatest(coalesce(vix_floors.variance, marginals.sample_variance), marginals.sample_variance * raised.multiple)
            as own_floor,
        scales.scale,
        factors.least_variance,
        -- The moves since a stale price are as unknown as the next two days'.
        if(settings.raised_floors and factors.kind <> 'rate', least(factors.price_age, settings.stale_days), 0) / 2 + 1
            as horizons,
        if(treatments.treatment = 'copula', null, {{ daily_variance('factors.volatility') }}) as given_variance,
        coalesce(marginals.is_long_enough, false) and given_variance is null as keeps_own,
        factors.price_age > 0 or settings.raised_floors and keeps_own and treatments.treatment = 'default'
            as is_doubted,
        greatest(
            coalesce(factors.default_variance, defaults.variance),
            marginals.sample_variance,
            {{ daily_variance('implied.vol') }},
            coalesce(factors.leverage, 1) ** 2 * greatest(followed.forecast_variance, followed.sample_variance)
        ) as fallback_variance,
        coalesce(given_variance, fallback_variance) as constant_variance
    from treatments cross join defaults cross join settings
    inner join factors on treatments.factor = factors.factor
    left join marginals on treatments.factor = marginals.factor
    left join {{ ref('scale_factors') }} as scales on treatments.factor = scales.factor
    left join {{ ref('vix_floors') }} as vix_floors on treatments.factor = vix_floors.factor
    left join marginals as followed on nullif(factors.follows, 'VIX') = followed.factor
    -- A security's night is raised with its day.
    left join raised on replace(treatments.factor, ':OVERNIGHT', '') = raised.factor
    left join implied on treatments.factor = implied.underlying
)

select
    chosen.factor,
    chosen.kind,
    chosen.difference_scale,
    chosen.treatment,
    chosen.driver,
    chosen.correlation,
    chosen.market_correlation,
    chosen.observations,
    chosen.cause,
    case
        when chosen.keeps_own then chosen.model
        when chosen.given_variance is not null then 'given'
        else 'default'
    end as marginal,
    if(chosen.keeps_own, chosen.omega, chosen.constant_variance) as omega,
    if(chosen.keeps_own, chosen.alpha, 0) as alpha,
    if(chosen.keeps_own, chosen.gamma, 0) as gamma,
    if(chosen.keeps_own, chosen.beta, 0) as beta,
    if(chosen.is_long_enough, chosen.shape, settings.default_shape) as shape,
    if(chosen.is_long_enough, chosen.skew, 0) as skew,
    if(chosen.keeps_own, chosen.forecast_variance, chosen.constant_variance) as forecast_variance,
    coalesce(chosen.is_long_enough and chosen.law in ('student_t', 'pivot'), false) as is_student,
    cast(chosen.kind <> 'pivot' as int) * coalesce(chosen.scale ** 2, 1) * greatest(
        if(chosen.keeps_own and chosen.scale is not null, chosen.forecast_variance, 0),
        if(chosen.keeps_own, chosen.own_floor, chosen.constant_variance),
        if(chosen.is_doubted, coalesce(chosen.least_variance, chosen.fallback_variance), 0),
        if(chosen.horizons > 1, chosen.horizons, 0)
        * if(chosen.keeps_own, greatest(chosen.forecast_variance, chosen.own_floor), chosen.constant_variance)
    ) as floor_variance,
    chosen.scale,
    if(
        chosen.keeps_own and settings.second_day_garch,
        struct_pack(chosen.omega, chosen.alpha, chosen.gamma, chosen.beta),
        struct_pack(
            omega := if(chosen.keeps_own, chosen.forecast_variance, 0), alpha := 0, gamma := 0, beta := 0
        )
    ) as simulated_garch,
    struct_pack(
        factor := chosen.factor,
        driver_scores := coalesce(completed.scores, if(chosen.follows_market, market.scores, scores.scores)),
        correlation := if(completed.factor is null, chosen.correlation, 1),
        family := if(chosen.follows_market, chosen.product, null),
        family_correlation := settings.default_curve_correlation
    ) as loading
from chosen cross join market cross join settings
left join scores on chosen.driver = scores.factor
left join completed on chosen.factor = completed.factor
