"""Backtests of many portfolios at once."""
