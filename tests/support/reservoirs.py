"""Reservoirs fitted on random signals, and reservoirpy's states to compare theirs with."""

import numpy as np

from gaitbench.data.examples import Example, Sequences
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import unpack

SPEC = Spec(("a", "b", "c"), ("y", "z"), 100.0)


def random_examples(lengths, seed=0, unknown_share=0.0):
    """Return an example of each length. Its targets are the squares of the first two inputs, one step earlier."""
    rng = np.random.default_rng(seed)
    examples = []
    for length in lengths:
        inputs = rng.uniform(-1, 1, (length, 3)).astype(np.float32)
        known = rng.random(length) > unknown_share
        targets = np.roll(inputs[:, :2], 1, axis=0) ** 2
        targets[~known] = 0
        examples.append(Example(inputs, targets, known))
    return examples


def fitted_esn(train, validation=(), **settings):
    """Return an ESN with these settings, fitted on lists of examples."""
    model = ESN(SPEC, **settings)
    model.fit(Sequences(train, list(validation)))
    return model


def reservoirpy_states(model, inputs):
    """Return the (steps, units) states that reservoirpy computes from the model's matrices."""
    from reservoirpy.nodes import Reservoir

    units = model.design.units
    matrix = unpack(model.matrices, len(SPEC.inputs)).toarray().astype(float)
    leak = 1 - model.matrices.keep[:units].astype(float)
    reservoir = Reservoir(units, lr=leak, W=matrix[:, :units], Win=matrix[:, units:-1], bias=matrix[:, -1])
    return reservoir.run(inputs.astype(float))
