"""Polar codes: the scenario fields, constructions and kernels that every system shares."""
