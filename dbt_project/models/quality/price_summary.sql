-- One row per security: the gaps, copies and unusable values in its prices. Missing returns are counted within its
-- own history, over the days that the copula spans.
with securities as (select * from {{ ref('securities') }}),

prices as not materialized (select * from {{ ref('stg_prices') }}),

returns as (select * from {{ ref('security_returns') }}),

flat as (select * from {{ ref('flat_days') }}),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

unusable as (
    select
        symbol,
        count(*) as unusable_prices,
        max(date) as unusable_date,
        string_agg({{ fix_row('date', 'symbol') }} || ',drop,,not a price', chr(10) order by date) as unusable_rows
    from prices
    where close is null and given_close is not null and not is_conflict and not is_dropped
    group by all
),

closed_days as (
    select min(date) + cast(unnest(range(max(date) - min(date))) as int) as date from calendar
    except
    select date from calendar
),

closed as (
    select
        prices.symbol,
        count(*) as closed_days,
        least(count(*) / (select settings.calibration_days from settings), 1) as closed_share,
        max(prices.date) as closed_date,
        string_agg(
            {{ fix_row('prices.date', 'prices.symbol') }} || ',drop,,market closed', chr(10) order by prices.date
        ) as closed_rows
    from prices inner join closed_days on prices.date = closed_days.date
    where prices.close is not null
    group by all
),

gaps as (
    select
        returns.factor,
        cast(sum(returns.gap) as bigint) as missing_returns,
        max(returns.date) as missing_date,
        least(sum(returns.gap / settings.calibration_days), 1) as missing_share
    from returns cross join settings
    where returns.gap > 1 and returns.age < settings.copula_days
    group by all
),

copies as (
    select
        symbol,
        count(*) as unchanged_days,
        least(count(*) * min(history_share), 1) as unchanged_share,
        arg_max(first_date, (stretch_days, date)) as flat_from,
        arg_max(last_date, (stretch_days, date)) as flat_to,
        string_agg({{ fix_row('date', 'symbol') }} || ',drop,,a copied close', chr(10) order by date) as unchanged_rows
    from flat
    group by all
)

select
    'prices' as input_table,
    securities.symbol as subject,
    securities.price_date,
    securities.price_age,
    least(securities.price_age / settings.stale_days, 1) as stale_share,
    unusable.* exclude (symbol),
    closed.* exclude (symbol),
    gaps.* exclude (factor),
    copies.* exclude (symbol)
from securities cross join settings
left join unusable on securities.symbol = unusable.symbol
left join closed on securities.symbol = closed.symbol
left join gaps on securities.symbol = gaps.factor
left join copies on securities.symbol = copies.symbol
