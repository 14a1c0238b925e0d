"""Training windows hold the inputs and targets that plain slicing gives."""

import numpy as np
import pytest

from gaitbench.data.examples import Example
from gaitbench.data.inputs import ReceptiveField
from gaitbench.data.windows import Windows

PADDING = 100  # more than any window here reaches beyond its example


def test_windows_end_one_step_before_their_target_and_stay_in_their_recording():
    all_but_the_third = np.arange(6) != 2
    ramps = [np.arange(start, start + 6, dtype=np.float32)[:, None] for start in (10, 20)]
    windows = Windows([Example(ramp, ramp, all_but_the_third) for ramp in ramps], ReceptiveField(3, -1))
    inputs, targets, weights = next(windows.batches(np.arange(len(windows))[None]))
    assert targets.ravel().tolist() == [10, 11, 13, 14, 15, 20, 21, 23, 24, 25]
    assert inputs[[4, 5, 7], :, 0].tolist() == [[12, 13, 14], [20, 20, 20], [20, 21, 22]]
    assert weights.all()


def random_example(length, rng):
    inputs = rng.normal(size=(length, 3)).astype(np.float32)
    known = rng.random(length) < 0.7
    targets = rng.normal(size=(length, 2)).astype(np.float32) * known[:, None]
    return Example(inputs, targets, known)


def sliced_windows(example, field):
    """The inputs, targets and weights of each of an example's windows, cut from padded copies."""
    padding = ((PADDING, PADDING), (0, 0))
    inputs = np.pad(example.inputs, padding, mode="edge")
    targets = np.pad(example.targets, padding)
    weights = np.pad(example.known[:, None], padding)
    for first in PADDING + np.flatnonzero(example.known) - field.span // 2:
        stop = first + field.span
        steps = slice(stop - field.steps, stop)
        yield inputs[first - field.behind : stop + field.ahead], targets[steps], weights[steps]


@pytest.mark.parametrize(
    "field",
    [
        ReceptiveField(3, -1),
        ReceptiveField(6, -3, every_step=True),
        ReceptiveField(4, 4, span=5),
        ReceptiveField(20, 20, span=32),
    ],
)
def test_windows_match_slices_of_padded_signals(field):
    rng = np.random.default_rng(0)
    examples = [random_example(length, rng) for length in (1, 9, 70)]
    expected = [window for example in examples for window in sliced_windows(example, field)]
    windows = Windows(examples, field)
    assert len(windows) == len(expected)

    order = rng.permutation(len(expected))
    batches_of_one = windows.batches(order[:, None])
    for number, (inputs, targets, weights) in zip(order, batches_of_one, strict=True):
        expected_inputs, expected_targets, expected_weights = expected[number]
        np.testing.assert_array_equal(inputs, [expected_inputs])
        np.testing.assert_array_equal(targets, [expected_targets])
        np.testing.assert_array_equal(weights, [expected_weights])
