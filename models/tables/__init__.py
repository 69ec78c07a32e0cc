"""SQL tables, a module for each subject. `base.metadata` holds those that have been imported."""
