"""Rule-based methods, with nothing to train."""
