"""The benchmarks that `benches/run.py` runs."""
