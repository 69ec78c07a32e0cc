"""Celery: the broker that wakes workers, and the process that answers it."""
