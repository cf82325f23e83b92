-- One row per risk factor: every one that has a marginal, and the volatility factor of each held underlying.
with factors as (select * from {{ ref('factor_models') }}),

volatilities as (select * from {{ ref('volatility_models') }})

select
    factor,
    kind,
    treatment,
    nullif(concat_ws(
        '; ',
        cause,
        if(kind = 'pivot', 'nine-pivot model', null),
        'returns are differences over ' || round(difference_scale, 2),
        case marginal
            when 'constant' then 'its fit failed, so its variance is constant'
            when 'default' then 'it takes the default variance'
            when 'given' then 'it takes the volatility in securities'
        end
    ), '') as reason,
    driver,
    correlation,
    observations,
    omega,
    alpha,
    gamma,
    beta,
    shape,
    sqrt(forecast_variance) as forecast_vol,
    sqrt(floor_variance) as floor_vol
from factors
union all by name
select distinct
    factor,
    'volatility' as kind,
    treatment,
    if(volatility_model = 'sp500', 'S&P 500 model', 'short-history model') as reason,
    anchor as driver,
    correlation,
    sqrt({{ daily_variance('vol_of_vol') }}) as forecast_vol
from volatilities
where volatility_model <> 'pivots'
order by factor
