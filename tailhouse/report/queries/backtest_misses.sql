-- Per account, the days on which the loss was furthest beyond `var`.
select account, date, -realized_pnl as loss, var, es, total, count(*) over (partition by account) as size
from backtest_days
where loss > var
qualify row_number() over (partition by account order by loss - var desc, date) <= $shown
order by account, loss - var desc, date
