"""The comparison job."""
