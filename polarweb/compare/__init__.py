"""Several runs on one plot."""
