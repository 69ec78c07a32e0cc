"""The mathematics. Arrays in, frozen dataclasses out."""

# Raise this whenever a statistic, a p-value or a random stream changes: stored null tables and jobs are reused by it.
# What a released version did differently goes into `engine.releases`, so that its backtests still verify.
ENGINE_VERSION = "1.1.0"
