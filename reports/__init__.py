"""Results as people read them: documents, charts and workbooks."""
