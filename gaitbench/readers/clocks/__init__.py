"""Timestamps and counters to an even grid of samples."""
