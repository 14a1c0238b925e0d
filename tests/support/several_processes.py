"""A network that trains in four steps, for the tests of Trainer settings and of several processes."""

FOUR_STEP_NETWORK = (
    "model=mlp",
    "model.net.hidden=12",
    "model.window=20",
    "budget.max_steps=4",
    "budget.epoch_steps=2",
)
