-- One row per series and date. A blank bid beside an ask is a bid of zero.
with quotes as (select * from {{ source('input', 'option_quotes') }}),

settings as (select * from {{ ref('settings') }})

select
    quotes.symbol,
    quotes.date,
    max(coalesce(quotes.bid, 0)) as bid,
    max(coalesce(quotes.ask, 0)) as ask,
    max(quotes.volume) as volume,
    max(quotes.underlying_price) as underlying_price,
    count(*) as copies,
    count(distinct [quotes.bid, quotes.ask]) > 1 as is_conflict
from quotes cross join settings
where quotes.date <= settings.as_of
group by all
