-- Per account, the stress scenarios in which it loses most. One without a figure comes first.
select *, count(*) over (partition by account) as size
from stress_results semi join detailed using (account)
qualify row_number() over (partition by account order by pnl nulls first, scenario) <= $shown
order by account, pnl nulls first, scenario
