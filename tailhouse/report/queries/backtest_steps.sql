-- One row per account and step of its chart. A step of several days keeps the least margin, the greatest loss and the
-- worst exceedance of each measure, so that a long backtest looks no safer than it was.
with dates as (
    select date, row_number() over (order by date) - 1 as number from (select distinct date from backtest_days)
),

days as (
    select backtest_days.*, dates.number, -backtest_days.realized_pnl as loss
    from backtest_days inner join dates on backtest_days.date = dates.date
)

select
    account,
    min(number) as start,
    max(number) + 1 as stop,
    min(columns(['var', 'es', 'total', 'historical_var', 'ewma_var'])),
    max(loss) filter (loss > 0) as loss,
    count(total + loss) < count(*) as is_untested,
    max({'loss': loss, 'number': number}) filter (loss > var) as over_var,
    max({'loss': loss, 'number': number}) filter (loss > es) as over_es,
    max({'loss': loss, 'number': number}) filter (loss > total) as over_total
from days
group by account, number // $days
order by account, start
