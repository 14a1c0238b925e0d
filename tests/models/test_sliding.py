"""Sliding a model along a whole sequence, and along a live one."""

import numpy as np
import pytest

from gaitbench.models.sliding import Sliding

SIGNAL = np.arange(20, dtype=np.float32)[:, None]


def ends_of_window(behind, ahead):
    """A model whose two outputs are the oldest and the newest input that it reads."""
    context = behind + ahead

    def outputs_of(padded):
        return np.hstack([padded[: len(padded) - context], padded[context:]])

    return Sliding(outputs_of=outputs_of, behind=behind, ahead=ahead, n_outputs=2)


@pytest.mark.parametrize(("behind", "ahead"), [(0, 0), (3, 0), (3, 2), (5, -2)])
def test_each_output_reads_its_stretch_with_the_ends_held(behind, ahead):
    expected = np.hstack([SIGNAL - behind, SIGNAL + ahead]).clip(0, 19)
    np.testing.assert_array_equal(ends_of_window(behind, ahead).predict(SIGNAL, samples_at_once=7), expected)


@pytest.mark.parametrize(("behind", "ahead", "n_complete"), [(0, 0, 20), (3, 0, 20), (3, 2, 18), (5, -2, 20)])
def test_live_outputs_are_those_of_the_whole_sequence(behind, ahead, n_complete):
    model = ends_of_window(behind, ahead)
    step = model.stream()
    outputs = np.concatenate([step(inputs) for inputs in np.split(SIGNAL, [0, 1, 1, 2, 9])])
    np.testing.assert_array_equal(outputs, model.predict(SIGNAL, samples_at_once=20)[:n_complete])
