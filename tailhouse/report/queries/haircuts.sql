-- Per account, its largest collateral securities.
select *, count(*) over (partition by account) as size
from haircuts semi join detailed using (account)
qualify row_number() over (partition by account order by value desc, symbol) <= $shown
order by account, value desc, symbol
