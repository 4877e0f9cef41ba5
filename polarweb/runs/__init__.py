"""Saved scenarios, runs and their points."""
