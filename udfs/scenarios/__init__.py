"""Simulated prices and volatilities of one underlying."""
