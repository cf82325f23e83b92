"""Futures whose price comes from the S&P 500 volatility surface."""
