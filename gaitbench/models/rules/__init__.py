"""Rule-based methods, with nothing to train. Each is a subclass of `rule.Rule`."""
