"""Turning a scenario into counts that depend on no clock and no number of workers."""
