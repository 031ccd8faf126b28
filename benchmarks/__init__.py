"""Speed targets, each a ratio to a baseline measured in the same run: `python -m benchmarks.NAME`."""
