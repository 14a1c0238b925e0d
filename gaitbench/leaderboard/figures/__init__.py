"""Figures of leaderboards, drawn with matplotlib."""
