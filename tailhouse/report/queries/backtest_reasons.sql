-- Per account, the commonest reasons for a day without a margin or without a realized profit.
with reasons as (
    select account, reason, count(*) as days, min(date) as first, max(date) as last
    from backtest_days
    where reason is not null
    group by all
)

select *, count(*) over (partition by account) as size
from reasons
qualify row_number() over (partition by account order by days desc, first) <= $shown
order by account, days desc, first
