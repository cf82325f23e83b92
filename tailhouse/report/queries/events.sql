-- Per account, its soonest events, and what those inside the horizon add to its total.
select events.*, margins.added_by_events, margins.total_without_events, count(*) over (partition by account) as size
from account_events as events semi join detailed using (account)
left join event_margins as margins using (account)
qualify row_number() over (partition by account order by day is null, date, move desc, symbol) <= $shown
order by account, day is null, date, move desc, symbol
