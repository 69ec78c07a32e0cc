"""How the service itself is doing: readiness, metrics and logs."""
