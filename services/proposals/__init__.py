"""Proposals: changes of any kind that wait for an approver."""
