"""The `tailcheck` command. Heavy imports are made inside each command, so that the others start quickly."""
