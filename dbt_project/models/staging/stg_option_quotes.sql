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
    count(quotes.bid) not in (0, count(*)) or count(quotes.ask) not in (0, count(*))
    or coalesce(min(quotes.bid) < max(quotes.bid) or min(quotes.ask) < max(quotes.ask), false) as is_conflict
from quotes cross join settings
where {{ is_known('quotes.date') }}
group by all
