-- One row per stock, ETF or index that is in prices, with its latest usable close. Any ticker that nothing
-- calls a fund or an index is a stock. A Treasury's CUSIP is not a ticker.
with prices as (select * from {{ ref('stg_prices') }}),

calendar as (select * from {{ ref('calendar') }}),

described as (select * from {{ ref('stg_securities') }}),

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
        ) as has_infinite_price
    from prices inner join calendar on prices.date = calendar.date
    where not {{ is_treasury('prices.symbol') }}
    group by all
)

select
    latest.*,
    coalesce(described.kind, 'stock') as kind,
    coalesce(described.asset_class, 'equity') as asset_class,
    described.* exclude (symbol, kind, asset_class)
from latest left join described on latest.symbol = described.symbol
