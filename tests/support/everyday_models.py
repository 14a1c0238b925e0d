"""Settings that the tests of everyday walking share, so that they also share their fits."""

TINY_RESERVOIR = ("model.units=40", "model.connectivity=0.2", "training.copies=1")
