"""Speed, as ratios in one run. Start it with `python -m benchmarks`."""
