"""People's own algorithms: plain functions, as parts or for a single run."""
