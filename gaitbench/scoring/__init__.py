"""The one scorer. Only `metrics` imports torch."""
