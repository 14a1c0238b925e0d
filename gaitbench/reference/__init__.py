"""Reference events from force plates and foot switches, and clock alignment."""
