"""HTTP: routes, access, and errors as responses."""
