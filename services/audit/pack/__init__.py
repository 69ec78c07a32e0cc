"""The evidence pack: one zip for an auditor, which is recomputed with no server."""
