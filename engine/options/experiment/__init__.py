"""Berkowitz's (1999, 2002) experiment: how often a backtest catches an approximate risk model of one option."""
