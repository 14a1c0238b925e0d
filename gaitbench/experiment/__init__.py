"""Fits, benchmarks and sweeps, and the files they write."""
