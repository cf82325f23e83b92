-- One row: the correlation and variance of default treatment. The correlation is the median of the aligned
-- stocks' positive ones with the market. The variance is a high percentile of the floored forecasts of stocks
-- with options, or of all stocks where those are few. The earlier rule is the mean of the top quarter, uncorrelated.
with securities as (select * from {{ ref('securities') }}),

marginals as (select * from {{ ref('marginals') }}),

correlations as (select * from {{ ref('factor_correlations') }}),

settings as (select * from {{ ref('settings') }}),

stocks as (
    select
        greatest(marginals.forecast_variance, marginals.sample_variance) as variance,
        securities.symbol in (select options.underlying from {{ ref('quoted_options') }} as options) as has_options,
        if(correlations.is_in_copula and correlations.market_correlation > 0, correlations.market_correlation, null)
            as correlation
    from securities cross join settings
    inner join marginals on securities.symbol = marginals.factor
    inner join correlations on securities.symbol = correlations.factor
    where securities.kind = 'stock' and marginals.is_long_enough and securities.price_age < settings.stale_days
),

pooled as (
    select
        count(correlation) as correlated,
        median(correlation) as correlation,
        list_sort(list(variance) filter (has_options)) as with_options,
        list_sort(list(variance)) as every_stock
    from stocks
),

placed as (
    select
        if(pooled.correlated >= settings.min_stocks, pooled.correlation, settings.default_correlation) as correlation,
        if(len(pooled.with_options) >= settings.min_stocks, pooled.with_options, pooled.every_stock) as variances,
        1 + settings.default_percentile * (len(variances) - 1) as place,
        {{ daily_variance('settings.min_default_vol') }} as least_variance,
        settings.default_rule = 'top_quarter' as is_top_quarter,
        list_avg(pooled.every_stock[3 * len(pooled.every_stock) // 4 + 1:]) as top_quarter
    from pooled cross join settings
)

select
    if(is_top_quarter, 0, correlation) as correlation,
    greatest(
        if(
            is_top_quarter,
            -- With no stock to measure, the rule's own floor would be far too low.
            coalesce(top_quarter, {{ daily_variance(0.6) }}),
            variances[cast(floor(place) as int)] * (1 - place % 1) + variances[cast(ceil(place) as int)] * (place % 1)
        ),
        least_variance
    ) as variance
from placed
