-- One row per security: the faults in its prices. Missing returns are counted within its own history, over the
-- days that the copula spans.
with securities as (select * from {{ ref('securities') }}),

prices as (select * from {{ ref('stg_prices') }}),

returns as (select * from {{ ref('security_returns') }}),

settings as (select * from {{ ref('settings') }}),

unusable as (
    select symbol, count(*) as unusable_prices, max(date) as unusable_date
    from prices
    where close is null and given_close is not null and not is_conflict and not is_dropped
    group by all
),

moves as (
    select
        returns.factor,
        sum(returns.gap) filter (returns.gap > 1 and returns.age < settings.copula_days) as missing_returns,
        max(returns.date) filter (returns.gap > 1) as missing_date,
        coalesce(min(returns.age) filter (returns.log_return <> 0), max(returns.age) + 1)
        - min(returns.age) as unchanged_days,
        count(*) filter (abs(returns.log_return) > settings.suspect_return) as suspect_returns,
        arg_max(returns.date, (abs(returns.log_return), returns.date)) as suspect_date,
        exp(arg_max(returns.log_return, (abs(returns.log_return), returns.date))) - 1 as suspect_move
    from returns cross join settings
    where returns.age < settings.calibration_days
    group by all
)

select
    securities.symbol as subject,
    securities.price_date,
    securities.price_age,
    unusable.* exclude (symbol),
    moves.* exclude (factor) replace (
        cast(moves.missing_returns as bigint) as missing_returns,
        -- A volatility index moves that far in earnest.
        if(securities.asset_class = 'volatility', 0, moves.suspect_returns) as suspect_returns
    )
from securities
left join unusable on securities.symbol = unusable.symbol
left join moves on securities.symbol = moves.factor
