"""Monte Carlo: null tables, critical values and power."""
