"""A backtest: `prepare` chooses the days and names the tables it needs, and `evaluate` gives the results."""
