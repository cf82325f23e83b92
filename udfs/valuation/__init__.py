"""Profit and loss of contracts and accounts in every scenario."""
