"""Use cases. Each takes the store, and the actor on whose behalf it runs."""
