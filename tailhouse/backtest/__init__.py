"""Margins a book on past days, and compares that with what it then gained or lost."""
