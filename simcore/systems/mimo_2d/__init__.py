"""One code across antennas and time, or one on each antenna."""
