"""The mathematics. Arrays in, frozen dataclasses out."""

# Raise this whenever a statistic, a p-value or a random stream changes: stored null tables and jobs are reused by it.
ENGINE_VERSION = "1.0.0"
