"""Results as users see them: printed tables, Datasets, and the record of how they were made."""
