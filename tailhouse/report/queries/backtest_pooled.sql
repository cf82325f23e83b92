-- One row per measure, over all accounts.
select
    measure,
    sum(days) as tested,
    sum(exceedances) as exceeded,
    exceeded / nullif(tested, 0) as rate,
    median(peak_to_trough) as peak_to_trough,
    median(columns(['rise_2', 'rise_5', 'rise_30']))
from backtest_summary
group by measure
