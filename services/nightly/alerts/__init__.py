"""The alert feed, and the changes that it reports."""
