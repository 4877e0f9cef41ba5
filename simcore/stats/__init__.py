"""Statistics of error counts."""
