"""Prices, Greeks and implied volatilities of vanilla options."""
