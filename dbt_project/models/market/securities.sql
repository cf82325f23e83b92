-- One row per stock, ETF or index that is in prices, with its latest usable close. Any ticker that nothing
-- calls a fund or an index is a stock. A Treasury's CUSIP is not a ticker. Its twin is another with the very same
-- closes in the last three weeks, as when one download is saved under two names.
with prices as (select * from {{ ref('stg_prices') }}),

calendar as (select * from {{ ref('calendar') }}),

described as (select * from {{ ref('stg_securities') }}),

-- Midnight in UTC is the evening before in New York, so a change of time zone can move every date by a day.
weekends as (
    select prices.symbol, count(*) as days
    from prices cross join {{ ref('settings') }} as settings
    where isodow(prices.date) > 5 and prices.date > settings.as_of - 21 and prices.close is not null
    group by all
),

latest as (
    select
        prices.symbol,
        arg_max(prices.close, prices.date) as spot,
        max(prices.date) filter (prices.close is not null) as price_date,
        min(calendar.age) filter (prices.close is not null) as price_age,
        max(prices.open) filter (calendar.age = 0) as open_today,
        coalesce(bool_or(prices.is_conflict) filter (calendar.age = 0), false) as has_two_prices,
        coalesce(
            bool_or(isinf(prices.given_close) and prices.close is null and not prices.is_dropped)
            filter (calendar.age = 0),
            false
        ) as has_infinite_price,
        count(distinct isodow(prices.date)) filter (calendar.age < 15) as weekdays,
        if(
            count(distinct prices.close) filter (calendar.age < 15) >= 10,
            bit_xor(hash(prices.date, prices.close)) filter (calendar.age < 15),
            null
        ) as recent_closes
    from prices inner join calendar on prices.date = calendar.date
    where not {{ is_treasury('prices.symbol') }}
    group by all
),

paired as (
    select
        *,
        min(symbol) filter (recent_closes is not null) over (
            partition by recent_closes rows between unbounded preceding and unbounded following exclude current row
        ) as twin
    from latest
)

select
    paired.* exclude (weekdays, recent_closes, twin),
    case
        when list_contains(settings.meant_as_written, paired.symbol) then null
        when weekends.days >= 2 and paired.weekdays = 4
            then paired.symbol || ' has prices on a weekend day and none on a weekday, so its dates seem off by a day.'
        when paired.twin is not null then format('{} has the very same closes as {}.', paired.symbol, paired.twin)
    end || format(' Mend prices or, if that is meant, add {} to meant_as_written.', paired.symbol) as price_doubt,
    coalesce(described.kind, 'stock') as kind,
    coalesce(described.asset_class, 'equity') as asset_class,
    described.* exclude (symbol, kind, asset_class),
    -- A fund that is short of stocks, or long of volatility.
    case coalesce(followed.asset_class, 'equity')
        when 'equity' then described.leverage < 0
        when 'volatility' then coalesce(described.leverage, 1) > 0
    end is true as opposes_market
from paired cross join {{ ref('settings') }} as settings
left join described on paired.symbol = described.symbol
left join described as followed on described.follows = followed.symbol
left join weekends on paired.symbol = weekends.symbol
