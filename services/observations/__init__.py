"""Forecasts and P&L: checking, storing and reading them."""
