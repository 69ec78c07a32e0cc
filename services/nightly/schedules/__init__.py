"""Schedules: sweeps that run by themselves."""
