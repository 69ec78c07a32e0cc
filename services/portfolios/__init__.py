"""Portfolios: their versions, settings and calendars."""
