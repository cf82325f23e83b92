-- One row per account that has no day, because it holds options and no day has quotes.
select account from margin except select account from backtest_days order by account
