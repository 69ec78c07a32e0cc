"""Backtests: running, storing, reading and verifying them."""
