-- One row per day of the backtest.
select distinct date from backtest_days order by date
