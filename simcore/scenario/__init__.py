"""Scenarios: typed models, and the ways in and out of them. Nothing here imports numba."""
