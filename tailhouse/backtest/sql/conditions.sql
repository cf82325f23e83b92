-- One row per account and margined day: the conditions under which it was tested. The parameter is stressed_vix.
-- An event moves an open: its own day's if it comes before the open, the next if after the close, and either if the
-- timing is unknown. The horizon holds the next two opens, and the five days after an event begin with its last open.
with sessions as (
    select symbol, date as earliest from tailhouse.input.events where timing is distinct from 'after_close'
    union
    select symbol, date + 1 from tailhouse.input.events where timing is distinct from 'before_open'
),

opens as (select sessions.symbol, days.number from sessions asof inner join days on sessions.earliest <= days.date),

held as (select account, date, unnest(underlyings) as symbol from margins),

near as (
    select held.account, held.date, bool_or(opens.number > days.number) as is_ahead
    from held
    inner join days on held.date = days.date
    inner join opens on held.symbol = opens.symbol and opens.number - days.number between -4 and 2
    group by all
)

select
    margins.account,
    margins.date,
    case near.is_ahead when true then 'event' when false then 'after_event' else 'no_event' end as events,
    case vix.close >= ? when true then 'stressed' when false then 'calm' end as market,
    case margins.direction when 1 then 'long' when -1 then 'short' end as side
from margins
left join near on margins.account = near.account and margins.date = near.date
left join price_steps as vix on vix.symbol = 'VIX' and margins.date = vix.date
where margins.total is not null
order by all
