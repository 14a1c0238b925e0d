"""Targets: encode the reference as a training signal, decode a predicted signal into events."""
