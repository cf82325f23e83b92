-- One row per account and measure.
select * from backtest_summary
