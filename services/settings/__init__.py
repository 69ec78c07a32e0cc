"""Changing the settings of portfolios and models, which four eyes may have to review."""
