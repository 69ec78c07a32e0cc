"""Exceptions day by day: the register, the e-processes, and the daily record for supervisors."""
