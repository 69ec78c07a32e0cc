"""Comparing models by their daily losses."""
