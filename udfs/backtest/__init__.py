"""The statistics of a backtest."""
