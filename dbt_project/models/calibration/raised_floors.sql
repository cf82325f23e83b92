-- One row per risk factor and cause to doubt its sample variance as a floor, with the multiple that makes up for it.
with factors as (select * from {{ ref('factors') }} where kind not in ('pivot', 'overnight')),

fits as (
    select
        factors.*, marginals.observations, marginals.sample_variance, marginals.autocorrelation, marginals.residuals
    from factors inner join {{ ref('marginals') }} as marginals on factors.factor = marginals.factor
    where marginals.is_long_enough
),

correlations as (select * from {{ ref('factor_correlations') }}),

settings as (select * from {{ ref('settings') }}),

index_fit as (select * from fits where factor in ('SPX', 'SPY') order by observations desc, factor asc limit 1),

market as (
    select
        list(returns.daily_return ** 2 order by returns.age) as squares,
        min(index_fit.sample_variance) filter (index_fit.observations >= 252 * settings.short_floor_years) as long_run
    from {{ ref('returns') }} as returns cross join settings
    inner join index_fit on returns.factor = index_fit.factor
),

-- A short history may hold no crisis. If the S&P 500 was calmer on those days than in the long run, by a ratio of
-- variances, the share that the market explains is multiplied by that ratio and the rest by its root. Without the
-- index, an equity takes the market's long-run volatility, but at most three times its own: it may be a bond fund.
short as (
    select
        fits.factor,
        'short' as cause,
        coalesce(market.long_run, {{ daily_variance('settings.long_run_vol') }}) as usual,
        greatest(usual / list_avg(market.squares[:fits.observations]), 1) as ratio,
        if(fits.index is null, coalesce(correlations.market_correlation, 0) ** 2, 1) as explained,
        case
            when fits.kind = 'rate' then fits.least_variance / fits.sample_variance
            when len(market.squares) >= 0.9 * fits.observations then explained * ratio + (1 - explained) * sqrt(ratio)
            when fits.kind <> 'future' and fits.asset_class in ('equity', 'inverse')
                then least(usual / fits.sample_variance, 9)
        end as multiple
    from fits cross join market cross join settings
    inner join correlations on fits.factor = correlations.factor
    where fits.observations < 252 * settings.short_floor_years
),

-- Averaging spreads a move over several days. If each return repeats a share of the last, their sum has this variance.
smoothed as (
    select
        factor,
        'smoothed' as cause,
        (1 + least(autocorrelation, 0.95)) / (1 - least(autocorrelation, 0.95)) as multiple
    from fits
    -- The residuals decide, because two great moves in a row would sway the returns.
    where
        kind <> 'rate'
        and list_dot_product(residuals[2:], residuals[:-2]) > 0.4 * list_dot_product(residuals, residuals)
),

tenors as (
    select
        steps.factor,
        steps.product,
        arg_min(steps.expiry - steps.date, steps.age) as days_left,
        median(steps.expiry - steps.date) as usual_days_left
    from {{ ref('synthetic_steps') }} as steps inner join settings on steps.age < settings.calibration_days
    group by all
),

carried as (
    select distinct product from {{ ref('futures_products') }}
    where regexp_full_match(underlying, 'GC|SI|HG|PL|PA|ZT|ZF|ZN|TN|ZB|UB|DX|6[A-Z]|BTC|ETH')
),

-- Distant futures move less than near ones, unless the product is only carried from month to month. The bounds are
-- those of VIX futures, whose front month has 15 days left on average, and three times the volatility of the last.
distant as (
    select
        tenors.*,
        'distant' as cause,
        least((tenors.usual_days_left / greatest(tenors.days_left, 15)) ** settings.distant_history_power, 3) ** 2
            as multiple
    from tenors cross join settings
    left join carried on tenors.product = carried.product
    -- A whole quarterly curve stays within half of this.
    where tenors.usual_days_left > tenors.days_left + 100 and carried.product is null
),

doubts as (
    select factor, cause, multiple from short
    union all by name
    select factor, cause, multiple from smoothed
    union all by name
    select * exclude (product) from distant
),

raised as (
    select doubts.* replace (if(settings.raised_floors and doubts.multiple > 1, doubts.multiple, null) as multiple)
    from doubts cross join settings
    inner join fits on doubts.factor = fits.factor
)

select
    *,
    coalesce(format(' Its floor is raised by {:.0f}%, which is an estimate.', 100 * sqrt(multiple) - 100), '') as remark
from raised
