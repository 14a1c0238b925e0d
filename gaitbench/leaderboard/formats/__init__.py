"""Leaderboards as text, with one module for each output format."""
