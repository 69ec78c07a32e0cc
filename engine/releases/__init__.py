"""The rules of each released engine version, by which its backtests are computed again."""
