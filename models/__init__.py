"""The data: SQL tables, the schemas of requests and answers, and settings."""
