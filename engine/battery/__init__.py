"""The statistical tests: their statistics, exact laws and catalogue."""
