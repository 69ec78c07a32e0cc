"""Long work, in chunks that workers claim from SQL."""
