"""The parts of benchmark.py. Each module yields its table from `rows`."""
