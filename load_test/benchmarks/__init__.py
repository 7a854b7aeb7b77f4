"""The parts of benchmark.py. Each yields its `rows`, or lists work for `comparison`."""
