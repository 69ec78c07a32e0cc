"""The figures that supervisors ask for, and the e-process for daily monitoring."""
