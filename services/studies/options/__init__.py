"""Backtests of option risk models."""
