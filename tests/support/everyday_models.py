"""Settings that the tests of everyday walking share, so that they also share their fits."""

# The default scales were tuned for thousands of units, and drive forty too weakly.
TINY_RESERVOIR = (
    "model.units=40",
    "model.connectivity=0.2",
    "model.input_scale=0.25",
    "model.bias_scale=0.3",
    "training.copies=1",
)
