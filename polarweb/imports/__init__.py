"""Curves from elsewhere: AFF3CT traces, CSV files and pasted points."""
