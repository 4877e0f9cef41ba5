"""One code of any family on a single-antenna link."""
