"""Scripts that recompute the tables of papers."""
