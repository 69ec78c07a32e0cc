"""What an auditor asks: whether a result reproduces, and who changed what."""
