"""The ridge sums of a bidirectional reservoir, on recordings of unequal length with unknown samples."""

import numpy as np
import pytest

from gaitbench.models.reservoir.sums import TrainingPass
from tests.support.reservoirs import fitted_esn, random_examples, reservoirpy_states

UNITS = 20


@pytest.fixture(scope="module")
def examples():
    return random_examples([700, 260, 30], unknown_share=0.3)


@pytest.fixture(scope="module")
def model(examples):
    return fitted_esn(examples, units=UNITS, bidirectional=True, ridge=1.0)


def plain_rows(model, example):
    """[forward states, backward states, 1, targets] at each known sample."""
    forwards = reservoirpy_states(model, example.inputs)
    backwards = reservoirpy_states(model, example.inputs[::-1])[::-1]
    return np.column_stack([forwards, backwards, np.ones(len(example)), example.targets])[example.known]


def test_the_sums_equal_the_plain_product(model, examples):
    rows = np.vstack([plain_rows(model, example) for example in examples])
    sums = TrainingPass(model.matrices, bidirectional=True).sums(examples)
    np.testing.assert_allclose(sums, rows.T @ rows, atol=2e-3)


def test_prediction_reads_out_the_states_that_were_summed(model, examples):
    example = examples[0]
    states_and_one = plain_rows(model, example)[:, : 2 * UNITS + 1]
    (outputs,) = model.predict([example.inputs])
    np.testing.assert_allclose(outputs[example.known], states_and_one @ model.readout.numpy(), atol=1e-4)
