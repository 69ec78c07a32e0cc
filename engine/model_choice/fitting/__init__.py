"""Fitting a family of laws to a sample, and testing the fit."""
