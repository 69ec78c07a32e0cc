"""Webhooks: alerts and finished jobs, posted to receivers at least once."""
